namespace LabCkf;

/// <summary>What one receiver chain achieves. The bit-wise figures need labels, and all but the network's are the Gaussian receiver's.</summary>
internal sealed record Rates(RateSummary Mi)
{
    public RateSummary? MiNetwork { get; init; }

    public RateSummary? Gmi { get; init; }

    /// <summary>The data symbols' GMI over log₂M: the highest rate of a binary code that could decode them.</summary>
    public RateSummary? Ngmi { get; init; }

    /// <summary>The share of the data bits that a decision for the nearest point gets wrong.</summary>
    public RateSummary? PreFecBer { get; init; }

    /// <summary>The runs of all the parts as one.</summary>
    /// <param name="summarise">Is given each rate's runs, in order.</param>
    public static Rates? Combine(IReadOnlyList<Rates?> parts, Func<IEnumerable<double>, RateSummary> summarise)
    {
        RateSummary? Join(Func<Rates, RateSummary?> rate) =>
            parts.Any(part => rate(part!) is null) ? null : summarise(parts.SelectMany(part => rate(part!)!.PerRun));

        return parts.Contains(null)
            ? null
            : new Rates(Join(part => part.Mi)!)
            {
                MiNetwork = Join(part => part.MiNetwork),
                Gmi = Join(part => part.Gmi),
                Ngmi = Join(part => part.Ngmi),
                PreFecBer = Join(part => part.PreFecBer),
            };
    }
}
