namespace LabCkf;

/// <summary>Where the tuned quantities stand, and how boldly each is moving. A step makes a new state.</summary>
/// <param name="Reach">A typical step, in probes.</param>
/// <param name="MeanSquare">Of the filter's recent corrections.</param>
/// <param name="Turns">How often the correction has changed its sign.</param>
internal sealed record TunerState(
    int Rounds,
    double[] Position,
    double[] Reach,
    double[] MeanSquare,
    double[] LastCorrection,
    double[] Turns
)
{
    private const double Growth = 1.3,
        Shrinkage = 0.65;
    private const double LeastReach = 0.15,
        MostReach = 3,
        MostLastReach = 0.3;
    private const double Memory = 0.6;

    public static TunerState At(double[] position) =>
        new(
            0,
            position,
            [.. position.Select(_ => 1.0)],
            new double[position.Length],
            new double[position.Length],
            new double[position.Length]
        );

    public static TunerState Read(BinaryReader reader, int quantities)
    {
        TunerState state = At(new double[quantities]) with { Rounds = reader.ReadInt32() };
        Array.ForEach([state.Position, state.Reach, state.MeanSquare, state.LastCorrection, state.Turns], vector =>
            reader.ReadDoubles(vector)
        );
        return state;
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Rounds);
        writer.WriteDoubles([.. Position, .. Reach, .. MeanSquare, .. LastCorrection, .. Turns]);
    }

    /// <summary>
    /// Whether every round has pushed this quantity the same way, so that its best value has not been passed yet.
    /// </summary>
    public bool IsUnderWay(int quantity) => Turns[quantity] == 0 && LastCorrection[quantity] != 0;

    /// <summary>
    /// Nothing is known of how sharply the rate depends on a quantity, so its steps grow while corrections agree and
    /// shrink when they turn.
    /// </summary>
    /// <param name="progress">
    /// From 0 to 1. Towards the end a quantity that has arrived takes short steps, so that noise moves it little.
    /// </param>
    public TunerState Step(IReadOnlyList<TunedQuantity> quantities, double[] correction, double progress)
    {
        var next = new TunerState(Rounds + 1, [.. Position], [.. Reach], [.. MeanSquare], correction, [.. Turns]);
        double longest = Schedule.Exponential(MostReach, MostLastReach, progress * progress);
        for (int k = 0; k < correction.Length; k++)
        {
            if (correction[k] == 0)
            {
                continue;
            }

            double agreement = correction[k] * LastCorrection[k];
            next.Turns[k] += agreement < 0 ? 1 : 0;
            next.Reach[k] = Math.Clamp(
                Reach[k]
                    * (
                        agreement > 0 ? Growth
                        : agreement < 0 ? Shrinkage
                        : 1
                    ),
                LeastReach,
                next.IsUnderWay(k) ? MostReach : longest
            );
            next.MeanSquare[k] = double.Lerp(
                correction[k] * correction[k],
                MeanSquare[k],
                MeanSquare[k] == 0 ? 0 : Memory
            );
            double probes = next.Reach[k] * Math.Clamp(correction[k] / Math.Sqrt(next.MeanSquare[k]), -1, 1);
            next.Position[k] = quantities[k].Clamp(Position[k] + (probes * quantities[k].Probe));
        }

        return next;
    }
}
