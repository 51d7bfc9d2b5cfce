using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>Chooses the scope's sample rate, unless the bench file states it.</summary>
/// <remarks>
/// Below its top rate a scope may just drop samples, which folds the noise of its whole bandwidth onto the signal.
/// A driver knows only its family's highest rate, so a slower model shows itself by refusing.
/// </remarks>
internal static class ScopeRate
{
    /// <summary>Beyond this, records grow faster than they improve. A 32 GBd signal still gets 256 GSa/s.</summary>
    public const int MostSamplesPerSymbol = 8;

    // Where memory is scarce, a higher rate would cost uploads.
    private const int LeastRecordSymbols = 65_536;

    // No more than the step from any usual rate to the next, such as 200 to 240 GSa/s.
    private const double StepUp = 1.2;
    private const double StepDown = 0.8,
        ReadBackTolerance = 1e-3;

    /// <summary>The rate to ask for first.</summary>
    public static double FirstHz(BenchSettings bench, ScopeCapabilities scope) =>
        bench.Scope.SampleRateHz
        ?? Math.Clamp(bench.Signal.Format.WantedScopeRateHz, scope.SampleRateHz.Min, scope.SampleRateHz.Max);

    /// <summary>What to ask for, and the rate that it gives. The scope may be left at another.</summary>
    public static async Task<(ScopeSettings Asked, double RateHz)> FindAsync(
        Testbed testbed,
        ScopeSettings first,
        CancellationToken ct
    )
    {
        if (testbed.Settings.Scope.SampleRateHz is not null)
        {
            return (first, (await testbed.Scope.ConfigureAsync(first, ct)).SampleRateHz);
        }

        (ScopeSettings asked, double rateHz) = await DescendAsync(testbed, first, ct);
        double mostHz = MostHz(testbed);
        while (asked.SampleRateHz >= first.SampleRateHz && StepUp * rateHz <= mostHz)
        {
            double nextHz = Math.Min(StepUp * rateHz, testbed.Scope.Capabilities.SampleRateHz.Max);
            ScopeSettings next = asked with { SampleRateHz = nextHz };
            if (await TryAsync(testbed, next, ct) is not { } givenHz || givenHz <= rateHz || givenHz > mostHz)
            {
                break;
            }

            (asked, rateHz) = (next, givenHz);
        }

        return (asked, rateHz);
    }

    private static double MostHz(Testbed testbed)
    {
        (BenchSettings bench, ScopeCapabilities scope) = (testbed.Settings, testbed.Scope.Capabilities);
        double recordSamples = Math.Min(scope.MaxRecordLength, bench.Scope.MaxSamples);
        double samplesPerSymbol = Math.Min(MostSamplesPerSymbol, recordSamples / LeastRecordSymbols);
        double wantedHz = bench.Scope.StoredRateHz ?? samplesPerSymbol * bench.Signal.SymbolRateBaud;
        return Math.Min(wantedHz, scope.SampleRateHz.Max) * (1 + ReadBackTolerance);
    }

    private static async Task<(ScopeSettings Asked, double RateHz)> DescendAsync(
        Testbed testbed,
        ScopeSettings asked,
        CancellationToken ct
    )
    {
        double leastHz = testbed.Settings.Signal.Format.LeastSampleRateHz;
        while (true)
        {
            try
            {
                return (asked, (await testbed.Scope.ConfigureAsync(asked, ct)).SampleRateHz);
            }
            catch (ValueRefusedException) when (asked.SampleRateHz > leastHz)
            {
                asked = asked with { SampleRateHz = Math.Max(leastHz, StepDown * asked.SampleRateHz) };
            }
        }
    }

    /// <summary>Null if the scope is not that fast.</summary>
    private static async Task<double?> TryAsync(Testbed testbed, ScopeSettings asked, CancellationToken ct)
    {
        try
        {
            return (await testbed.Scope.ConfigureAsync(asked, ct)).SampleRateHz;
        }
        catch (ValueRefusedException)
        {
            return null;
        }
    }
}
