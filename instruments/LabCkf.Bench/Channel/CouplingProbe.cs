using LabCkf.Dsp;

namespace LabCkf.Bench;

/// <summary>Measures the transmitter's coupling, by adding a steady voltage to the first upload.</summary>
/// <remarks>
/// If no carrier arrives, the voltage was blocked and the probe stands as it is. A carrier that does arrive may be
/// the modulator's own leak, so a second upload, without the voltage, tells the two apart.
/// </remarks>
internal static class CouplingProbe
{
    /// <summary>Of the signal's RMS. It stands above a usual leak, and adds 0.2 dB of light at most.</summary>
    private const double Offset = 0.2;

    /// <summary>As <see cref="BenchLink.ProbeAsync"/>. The first that is accepted sets the link's coupling.</summary>
    public static async Task<Measurement> ProbeAsync(BenchLink link, Payload payload, CancellationToken ct)
    {
        if (link.Coupling is not null)
        {
            return await link.ProbeAsync(payload, upload => upload, ct);
        }

        Measurement marked = await link.ProbeAsync(payload, WithOffset, ct);
        if (!marked.Reception.Accepted)
        {
            return marked;
        }

        Reception ofMarked = Reported(marked);
        if (ofMarked.Link is { EndsToldApart: true, CarrierLeak.Magnitude: < Offset / 3 })
        {
            link.Coupling = Coupling.Ac;
            return marked;
        }

        Measurement plain = await link.ProbeAsync(payload, upload => upload, ct);
        if (plain.Reception.Accepted)
        {
            link.Coupling = OffsetArrived(ofMarked, Reported(plain)) ? Coupling.Dc : Coupling.Ac;
        }

        return plain;
    }

    // Another receiver need not report on the link, so ours looks at the same capture.
    private static Reception Reported(Measurement probe)
    {
        Reception reception = probe.Reception.Link is null
            ? new Receiver().Receive(probe.Capture, probe.Upload)
            : probe.Reception;
        return reception.Link is not null
            ? reception
            : throw new BadInputException(
                "The transmitter's coupling cannot be measured with this receiver. "
                    + "Add coupling = \"ac\" or \"dc\" to [signal] in the bench file."
            );
    }

    private static Upload WithOffset(Upload upload)
    {
        float offset = (float)(Offset * Math.Sqrt(2) * upload.Format.DriveRms);
        return upload with { I = Array.ConvertAll(upload.I, sample => Math.Min(1, sample + offset)) };
    }

    private static bool OffsetArrived(Reception marked, Reception plain)
    {
        double carrierChange = (marked.Link!.CarrierLeak - plain.Link!.CarrierLeak).Magnitude;

        // A carrier that stands still, as on a wire, shows in the scope channels' means instead.
        double meanChangeVolts = Math.Sqrt(
            marked.Levels.Zip(plain.Levels, (a, b) => Math.Pow(a.MeanVolts - b.MeanVolts, 2)).Sum()
        );
        double meanChange = plain.Link.EndsToldApart ? 0 : meanChangeVolts / BenchFollower.RmsVolts(plain.Levels);
        return IsAboutTheOffset(carrierChange) || IsAboutTheOffset(meanChange);
    }

    private static bool IsAboutTheOffset(double change) => Math.Abs(change - Offset) < Offset / 2;
}
