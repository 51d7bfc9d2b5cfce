using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>
/// What the monitor shows of a bench. All of it comes from the last accepted capture, so no instrument is asked
/// anything.
/// </summary>
internal static class BenchPreview
{
    public static LinkPreview? Of(BenchChannel channel, Constellation result)
    {
        if (channel.LastCapture is not { } capture)
        {
            return null;
        }

        (Frame sent, ReceivedFrame received) = capture.First;
        return LinkPreview.Of(sent, received) with
        {
            Scores = (capture.Replay(result), capture.Replay(Qam.Create(result.Order))),
        };
    }

    public static LinkHealth? Health(BenchChannel channel, OpticalPath optics)
    {
        if (channel.LastCapture?.Link is not { } link)
        {
            return null;
        }

        ClippingCount clipping = channel.Clipping;
        return new LinkHealth(
            RunEvent.Rounded(link.SnrDb, 2),
            RunEvent.Rounded(optics.LastPowerDbm, 2),
            RunEvent.Rounded(link.FrequencyOffsetHz, 0),
            RunEvent.Rounded(link.LinewidthHz, 0),
            RunEvent.Rounded(link.ClockOffsetPpm, 2),
            RunEvent.Rounded((double)clipping.DacClipped / clipping.DacSamples, 7),
            RunEvent.Rounded((double)clipping.AdcClipped / clipping.AdcSamples, 7)
        )
        {
            Readings = Readings(optics),
        };
    }

    /// <summary>The latest of each auxiliary reading, by its key. Null if the bench has none.</summary>
    public static Dictionary<string, double?>? Readings(OpticalPath optics) =>
        TrackingRecord.Rounded(
            optics.Auxiliaries.Readings.Latest.Select(each => (each.Key, BenchHost.Finite(each.Value)))
        );

    public static JsonNode? ReadingsJson(OpticalPath optics) => JsonSerializer.SerializeToNode(Readings(optics));
}
