using LabCkf.Channels;
using LabCkf.Dsp;
using static System.FormattableString;

namespace LabCkf.Benchmarks;

/// <summary>
/// The <c>readings</c> command: QAM and IPM under each reading of the paper's phase search, where it claims a margin.
/// </summary>
internal static class SearchReadings
{
    private const int Order = 64;

    private static readonly (string Name, RecoveryKind Kind)[] Readings =
    [
        ("Sliding", BlindPhaseSearch.Kind),
        ("Blocks", BlockPhaseSearch.Kind),
        ("Following, ±10°", FollowingSearch.Within(1)),
        ("Following, ±20°", FollowingSearch.Within(2)),
    ];

    public static async Task PrintAsync()
    {
        (Constellation qam, Constellation ipm) = (Qam.Create(Order), Ipm.Create(Order));
        (string Name, Constellation Points, int Window, double SnrDb)[] cases =
        [
            ("QAM", qam, 64, 15),
            ("QAM", qam, 64, 16),
            ("QAM", qam, 40, 17),
            ("QAM", qam, 40, 20),
            ("IPM", ipm, 40, 20),
        ];
        Console.WriteLine($"| Points | Window | SNR, dB | {string.Join(" | ", Readings.Select(each => each.Name))} |");
        foreach ((string name, Constellation points, int window, double snrDb) in cases)
        {
            Console.Write(Invariant($"| {name} | {window} | {snrDb} |"));
            foreach ((_, RecoveryKind kind) in Readings)
            {
                var channel = new BpsChannel(new BpsSettings { SnrDb = snrDb, WindowSymbols = window }, kind);
                Score score = await Evaluator.ScoreAsync(channel, points, new TestSettings(), 1, null, default);
                Console.Write(Invariant($" {score.Mi.Mean:F2} ± {score.Mi.Ci95:F2} |"));
            }

            Console.WriteLine();
        }
    }
}
