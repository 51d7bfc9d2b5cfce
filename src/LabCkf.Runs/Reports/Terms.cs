using System.Text.RegularExpressions;

namespace LabCkf.Runs;

internal sealed record Term(string Word, string Meaning);

/// <summary>The words of the monitor and the reports that a newcomer may not know.</summary>
internal static class Terms
{
    public static IReadOnlyList<Term> All { get; } =
    [
        new("AWG", "Arbitrary waveform generator, which plays the signal."),
        new("AWGN", "Additive white Gaussian noise."),
        new("BER", "Bit error ratio."),
        new("BPS", "Blind phase search, which finds the carrier's phase without known symbols."),
        new("CKF", "Cubature Kalman filter. Despite its name, the default method takes measured gradient steps."),
        new("DAC", "Digital-to-analogue converter. Clipping is the share of samples beyond full scale."),
        new("EVM", "Error vector magnitude: the root-mean-square error, as a percentage of the signal."),
        new("FEC", "Forward error correction."),
        new("Foretold", "Predicted by a twin, and not measured."),
        new("Frozen start", "The constellation that tracking began with, as if it had never been replaced."),
        new("Gaussian", "Scored by the usual receiver, which takes the noise to be Gaussian."),
        new("GMI", "Generalised mutual information: the rate that bit-wise decoding can reach."),
        new("In service", "The constellation that tracking uses for traffic at present."),
        new("IPM", "Iterative polar modulation, a standard constellation of rings."),
        new("MI", "Mutual information: the rate that symbol-wise decoding can reach."),
        new("Network", "Scored by a learned receiver, which is a small neural network."),
        new("NGMI", "Normalised GMI: the highest usable rate of a binary code."),
        new("NLPN", "Nonlinear phase noise, caused by the fibre's Kerr effect."),
        new("p25", "A quarter of the test's runs had a lower rate than this. The best run's rate is max."),
        new("Pilot-aided", "With cycle slips undone by known symbols, whose cost is taken off the rate."),
        new("Probe", "A slightly changed constellation, sent to measure the effect of the change."),
        new("Promotion", "Tracking has put a better constellation in service."),
        new("PS-QAM", "Probabilistically shaped QAM, whose inner points are sent more often."),
        new("QAM", "Quadrature amplitude modulation, with points on a square grid."),
        new("Queries", "Batches of symbols that were sent through the channel."),
        new("Quiet", "Tracking has found nothing better, and only watches the link."),
        new("Rival", "The best of uniform and probabilistically shaped QAM on the same link."),
        new("Rollback", "Tracking has gone back to an earlier constellation."),
        new("Slip-free", "With cycle slips (jumps of phase) undone by the true phase, which no receiver knows."),
        new("Slipping", "With cycle slips left in, as a receiver without known symbols would have them."),
        new("SNR", "Signal-to-noise ratio, as symbol energy over noise density."),
        new("Twin", "A model of the link, fitted to its captures."),
        new("Upload", "One transfer of a waveform to the AWG."),
        new("Window", "The number of symbols that the phase search averages over."),
    ];

    /// <summary>Those that a page uses, in the singular or the plural.</summary>
    public static IEnumerable<Term> In(string text) =>
        All.Where(term =>
            Regex.IsMatch(text, $@"\b{term.Word}s?\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)
        );
}
