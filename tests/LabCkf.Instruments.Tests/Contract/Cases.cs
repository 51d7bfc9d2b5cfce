using LabCkf.Bench;
using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

/// <summary>The instruments that the contract suite runs against.</summary>
internal static class Cases
{
    public const string Bench = "bench";

    /// <summary>One collection, because a bench can be held by only one test at a time.</summary>
    public const string Collection = "Contract";

    public static readonly LinkOptions Faulty = new() { Timeout = TimeSpan.FromSeconds(0.75), Retries = 12 };

    /// <summary>The other side of each behaviour that no source confirms.</summary>
    public static readonly VirtualQuirks Quirky = new()
    {
        SaysAgilent = true,
        BigEndianAtPowerOn = false,
        M8195DefinesOnAllExtended = false,
        M8195MinimumFollowsDivider = false,
        Awg70000RefusesUnknownDelete = false,
        Awg70000HasAmplifier = false,
        Awg70000ErrorsQuoteCommand = true,
        TrueformAmplitudeSpansData = false,
        ScopeSnapsDown = true,
        TektronixWarns = true,
        AcquisitionTime = TimeSpan.FromMilliseconds(10),
        InfiniiumBareErrorNumber = false,
        InfiniiumClipCodes = (32736, 32704),
        TektronixBlockEndsInLineFeed = false,
        TektronixOmitsWaveformId = true,
        OpticalRepliesEndInCrLf = true,
        Ha9RepliesEndInCrLf = false,
        Vxi11MaxReceiveBytes = 1024,
        RpcFragmentBytes = 1000,
        KeepsUnreadReplies = true,
        HislipOverlapped = true,
        HislipMaxMessageBytes = 1024,
    };

    public static BenchFile BenchFile { get; } =
        Environment.GetEnvironmentVariable("LABCKF_BENCH") is { Length: > 0 } path ? BenchFile.Load(path) : null;

    /// <summary>Each model on each of its protocols. Pseudo-terminals need Linux.</summary>
    public static string[] Of(IEnumerable<string> models) =>
        [
            .. from model in models
            from protocol in VirtualModels.Protocols(model)
            where protocol != VirtualProtocol.Serial || OperatingSystem.IsLinux()
            select $"{model} {protocol}",
        ];

    public static TheoryData<string> WithQuirksAndBench(
        string[] cases,
        Func<BenchSettings, InstrumentSection> section
    ) =>
        new([
            .. cases,
            .. cases.Select(name => name + " quirky"),
            .. BenchFile is not null && section(BenchFile.Settings) is not null ? [Bench] : Array.Empty<string>(),
        ]);
}
