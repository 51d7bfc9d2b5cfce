namespace LabCkf.Runs;

/// <summary>How much is measured once training has ended.</summary>
internal enum FinalTest
{
    /// <summary>The result and the baselines, with both receivers.</summary>
    Full,
    NoBaselines,

    /// <summary>The result alone, and no decoder is fitted.</summary>
    GaussianOnly,
}
