using System.Globalization;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Bench;

/// <param name="PowerDbm">What the meter read, if there is one.</param>
/// <param name="Score">Null where no capture could be used; <paramref name="Problem"/> then says why.</param>
internal sealed record SweepPoint(double AttenuationDb, double? PowerDbm, double? SnrDb, Score? Score, string? Problem)
{
    /// <inheritdoc cref="AuxiliaryReadings.Latest"/>
    public IReadOnlyDictionary<string, double> Readings { get; init; } = new Dictionary<string, double>();
}

/// <summary>Rate against received power.</summary>
internal static class AttenuationSweep
{
    public const int MostPoints = 200;

    /// <summary>Reads "first:step:last", as MATLAB does, or a list with commas.</summary>
    public static double[] Parse(string text, string option)
    {
        bool isRange = text.Contains(':', StringComparison.Ordinal);
        double[] numbers =
        [
            .. text.Split(isRange ? ':' : ',')
                .Select(part =>
                    double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                        ? value
                        : double.NaN
                ),
        ];
        if (!numbers.All(double.IsFinite) || (isRange && numbers.Length > 3))
        {
            throw new BadInputException(
                $"{option} cannot be '{text}'. Give decibels as first:step:last, such as 10:0.5:14, or as a "
                    + "list, such as 10,12,15."
            );
        }

        (double first, double last) = (numbers[0], numbers[^1]);
        double step =
            numbers.Length == 3 ? numbers[1]
            : last < first ? -1
            : 1;
        double count = isRange ? Math.Floor(((last - first) / step) + 1e-9) + 1 : numbers.Length;
        if (isRange && (!(count >= 1) || step == 0 || (count == 1 && first != last)))
        {
            throw new BadInputException(
                $"{option} {text} never gets from its first value to its last. "
                    + "The step goes in the middle, as in 10:0.5:14."
            );
        }

        return count > MostPoints
                ? throw new BadInputException($"{option} {text} has more than {MostPoints} points. Take larger steps.")
            : isRange ? [.. Enumerable.Range(0, (int)count).Select(n => Math.Round(first + (n * step), 9))]
            : numbers;
    }

    /// <summary>Refuses the whole sweep if one point is beyond a limit.</summary>
    public static void CheckLimits(Parameters parameters, IEnumerable<double> attenuationsDb) =>
        parameters.Require(
            attenuationsDb.Select(db => KeyValuePair.Create(BenchParameters.AttenuationKey, db)),
            "The sweep"
        );

    /// <summary>A point too weak to be received is reported as such, and the sweep goes on.</summary>
    public static async Task<SweepPoint> MeasureAsync(
        BenchSession bench,
        IChannel channel,
        double attenuationDb,
        Transmission sent,
        TestSettings test,
        ulong seed,
        CancellationToken ct
    )
    {
        sent = sent with { OperatingPoint = sent.OperatingPoint.With(BenchParameters.AttenuationKey, attenuationDb) };
        bench.Optics.Auxiliaries.Readings.MakeAllDue();
        Reception probe = (
            await bench.ProbeAsync(bench.ProbeFrames(sent.Constellation), sent.OperatingPoint, ct)
        ).Reception;

        // At the edge of what the receiver accepts, the captures that pass would be the lucky ones.
        string? problem = probe.Rejection?.Message
            ?? (
                probe.Link?.SnrDb < new ReceiverSettings().MinSnrDb + 0.5
                    ? "The SNR is too low to measure a rate."
                    : null
            );
        Score? score = problem is null
            ? await Evaluator.ScoreAsync(
                channel,
                sent,
                test,
                SeededRandom.Derive(seed, (long)(attenuationDb * 1000)),
                null,
                ct
            )
            : null;
        return new SweepPoint(attenuationDb, bench.Optics.NormalPowerDbm, probe.Link?.SnrDb, score, problem)
        {
            Readings = bench.Optics.Auxiliaries.Readings.Latest,
        };
    }
}
