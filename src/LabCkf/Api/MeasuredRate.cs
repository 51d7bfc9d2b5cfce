namespace LabCkf.Api;

/// <summary>Mutual information in bit/symbol, over the runs of a test.</summary>
public sealed class MeasuredRate
{
    private readonly Score _score;

    internal MeasuredRate(Score score) => _score = score;

    /// <summary>For a symmetric constellation through phase recovery, this has the cycle slips left in.</summary>
    public double MeanBits => _score.Mi.Mean;

    /// <summary>Half the width of the mean's 95% interval. Null for one run.</summary>
    public double? Ci95Bits => _score.Mi.Ci95;

    /// <summary>The mean with cycle slips undone. Null where there can be none.</summary>
    public double? SlipFreeMeanBits => _score.MiSlipFree?.Mean;
}
