namespace LabCkf.VirtualBench;

/// <summary>
/// The link's <see cref="Drift"/>, timed in captures or in seconds: <c>snr_db 10:17 50:14; light 30s:0 45s:1</c>.
/// </summary>
internal sealed class DriftSchedule(string text, ulong seed = 0)
{
    public const string Table = "link";

    private readonly Drift _drift = new(text, "captures", seed, Parameters.Of(Table, new VirtualLinkSettings()));

    public VirtualLinkSettings Apply(VirtualLinkSettings link, long captures, TimeSpan elapsed)
    {
        OperatingPoint point = _drift.At(captures, elapsed.TotalSeconds, own => SettingPath.Find(link, own.Name));
        return SettingPath.At(link, Table, point);
    }
}
