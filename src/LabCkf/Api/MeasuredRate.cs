namespace LabCkf.Api;

/// <summary>The Gaussian receiver's rates in bit/symbol, over the runs of a test.</summary>
public sealed class MeasuredRate
{
    private readonly Rates _rates;

    internal MeasuredRate(Score score)
        : this(score.Plain) =>
        (SlipFreeMeanBits, PilotAided) = (
            score.MiSlipFree?.Mean,
            score.PilotAided is { } aided ? new MeasuredRate(aided) : null
        );

    private MeasuredRate(Rates rates) => _rates = rates;

    /// <summary>
    /// Mutual information. For a symmetric constellation through phase recovery, this has the cycle slips left in.
    /// </summary>
    public double MeanBits => _rates.Mi.Mean;

    /// <summary>Half the width of the mean's 95% interval. Null for one run.</summary>
    public double? Ci95Bits => _rates.Mi.Ci95;

    /// <summary>The mean with cycle slips undone. Null where there can be none.</summary>
    public double? SlipFreeMeanBits { get; }

    /// <summary>The bit-wise rate. Null without labels.</summary>
    public double? GmiBits => _rates.Gmi?.Mean;

    /// <summary>Half the width of the GMI's 95% interval. Null for one run.</summary>
    public double? GmiCi95Bits => _rates.Gmi?.Ci95;

    /// <summary>The data symbols' GMI over log₂M. Null without labels.</summary>
    public double? Ngmi => _rates.Ngmi?.Mean;

    /// <summary>
    /// The share of the data bits that a decision for the nearest point gets wrong. Null without labels.
    /// </summary>
    public double? PreFecBer => _rates.PreFecBer?.Mean;

    /// <summary>
    /// These figures with cycle slips undone by one pilot in 64 symbols, whose cost is taken off the rates. Null where
    /// there can be no slips.
    /// </summary>
    public MeasuredRate? PilotAided { get; }
}
