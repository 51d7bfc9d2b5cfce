using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>What the monitor shows of a bench. All of it comes from the last accepted capture, so no instrument is asked anything.</summary>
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

    public static JsonObject? Health(BenchChannel channel, OpticalPath optics)
    {
        if (channel.LastCapture?.Link is not { } link)
        {
            return null;
        }

        static double? Rounded(double? value, int decimals) =>
            BenchHost.Finite(value) is { } number ? Math.Round(number, decimals) : null;
        ClippingCount clipping = channel.Clipping;
        return new JsonObject
        {
            ["snr_db"] = Rounded(link.SnrDb, 2),
            ["received_power_dbm"] = Rounded(optics.LastPowerDbm, 2),
            ["frequency_offset_hz"] = Rounded(link.FrequencyOffsetHz, 0),
            ["linewidth_hz"] = Rounded(link.LinewidthHz, 0),
            ["clock_offset_ppm"] = Rounded(link.ClockOffsetPpm, 2),
            ["dac_clipped_fraction"] = Rounded((double)clipping.DacClipped / clipping.DacSamples, 7),
            ["scope_clipped_fraction"] = Rounded((double)clipping.AdcClipped / clipping.AdcSamples, 7),
        };
    }
}
