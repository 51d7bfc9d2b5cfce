namespace LabCkf;

/// <summary>How far training may go on the twin before the next upload.</summary>
/// <param name="Reach">The distance from what was last uploaded, as an RMS over the points.</param>
/// <param name="Doubt">Each forecast that fails adds one, and each that holds takes off a half.</param>
/// <param name="Holds">The last forecast held.</param>
/// <param name="LastStep">The trainer's steps before the last upload.</param>
internal sealed record Trust(double Reach, double Doubt, bool Holds, int LastStep)
{
    private const double LeastReach = 0.02;
    private const double Growth = 1.5;
    private const double MostDoubt = 3;

    // A few of the tuner's steps, so that its jitter alone calls for no upload.
    private const double LeastSettingsReach = 0.08;

    // For the points, after a miss that was probably not theirs: half the spacing of 64-QAM.
    private const double ReachAfterSettingsMiss = 0.15;

    // Shares of the plan. By the first check, the points have gone most of their way.
    private const double FirstCheckShare = 0.4;
    private const double RecheckShare = 0.05;
    private const double RefitShare = 0.1;

    /// <summary>The first upload covers the whole plane, so only a point's own size bounds the first stretch.</summary>
    public static Trust First { get; } = new(Reach: 1, Doubt: 0, Holds: false, LastStep: 0);

    /// <summary><see cref="Reach"/> for the drive and the pre-distortion. At first it is about 1.5 dB.</summary>
    public double SettingsReach { get; init; } = 0.18;

    /// <summary>The forecasts keep failing.</summary>
    public bool IsLost => Doubt >= MostDoubt;

    public bool IsInDoubt => !Holds && Doubt > 0;

    public static Trust Read(BinaryReader reader) =>
        new(reader.ReadDouble(), reader.ReadDouble(), reader.ReadBoolean(), reader.ReadInt32())
        {
            SettingsReach = reader.ReadDouble(),
        };

    public static double Distance(Constellation from, Constellation to) =>
        Math.Sqrt(
            Enumerable
                .Range(0, to.Order)
                .Sum(point => to.ProbabilityOf(point) * Math.Pow((to[point] - from[point]).Magnitude, 2))
        );

    /// <param name="usualSteps">The method's own count, so that a long plan does not put off its checks.</param>
    public bool IsCheckDue(int step, int plannedSteps, int usualSteps, double distance)
    {
        double steps = Math.Min(plannedSteps, usualSteps);
        if (IsLost)
        {
            return step >= LastStep + Math.Ceiling(RefitShare * steps);
        }

        double dueStep = LastStep + Math.Ceiling((IsInDoubt ? RecheckShare : FirstCheckShare) * steps);
        return distance > Reach || (!Holds && step > 0 && step >= Math.Min(dueStep, plannedSteps - 1));
    }

    public Trust After(Forecast forecast, double distance)
    {
        // A first guess is no evidence, so only a reach that was earned is kept.
        double earned = Holds || IsInDoubt ? Reach : 0;
        return forecast.Held
            ? new(
                Math.Max(Math.Max(earned, Growth * distance), LeastReach),
                Math.Max(0, Doubt - 0.5),
                Holds: true,
                forecast.Step
            )
            : new(Math.Max(distance / 2, LeastReach), Doubt + 1, Holds: false, forecast.Step);
    }

    /// <param name="settingsDistance">From <see cref="ITwinFitter.Distance"/>.</param>
    public Trust After(Forecast forecast, double distance, double settingsDistance)
    {
        Trust next = After(forecast, distance);
        if (settingsDistance <= SettingsReach)
        {
            // They have arrived. If the new fit moves them on, that wants a check of its own.
            return next with { SettingsReach = LeastSettingsReach };
        }

        // The settings called for this check, so it says little of how far the points may go.
        return forecast.Held
            ? next with
            {
                Reach = Math.Max(Reach, next.Reach),
                Holds = Holds || IsInDoubt,
                SettingsReach = Growth * settingsDistance,
            }
            : next with
            {
                Reach = Math.Min(Reach, ReachAfterSettingsMiss),
                SettingsReach = Math.Max(settingsDistance / 2, LeastSettingsReach),
            };
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteDoubles([Reach, Doubt]);
        writer.Write(Holds);
        writer.Write(LastStep);
        writer.Write(SettingsReach);
    }
}
