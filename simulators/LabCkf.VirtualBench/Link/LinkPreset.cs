namespace LabCkf.VirtualBench;

/// <summary>The values that a link's keys have unless they are given.</summary>
internal enum LinkPreset
{
    Plain,
    Realistic,
}

internal static class LinkPresets
{
    /// <summary>A 32 GBd bench with 80 km of fibre, whose parts are good but have not been calibrated.</summary>
    public static VirtualLinkSettings Realistic { get; } =
        new()
        {
            TxDelaysPs = [0, 1.5, -1, 1],
            TxGainsDb = [0, -0.3, 0.2, -0.1],
            TxBandwidthsHz = [25e9, 23e9, 24e9, 26e9],
            TxEchoNs = 1.3,
            TxEchoDb = -26,
            TxQuadratureErrorDeg = 1,
            VPiV = 0.6,
            JitterPs = 1,
            JitterHz = 170e3,
            DispersionPsPerNm = 1360,
            DgdPs = 3,
            FrequencyOffsetHz = 1.1e9,
            WanderHz = 5e6,
            WanderRateHz = 40e3,
            PolarisationDeg = 35,
            PolarisationPhaseDeg = 70,
            PolarisationRadPerS = 5e3,
            ImbalanceDb = 0.4,
            QuadratureErrorDeg = 2,
            DcOffsetIV = 0.002,
            DcOffsetQV = -0.001,
            RxDelaysPs = [0, 3, 240, 232],
            RxBandwidthsHz = [30e9, 27e9, 29e9, 31e9],
            RxEchoNs = 2.1,
            RxEchoDb = -23,
            ScopeBandwidthHz = 33e9,
            AdcSpurDb = -35,
            AdcImageDb = -45,
        };

    public static VirtualLinkSettings Link(this LinkPreset preset) =>
        preset == LinkPreset.Realistic ? Realistic : new VirtualLinkSettings();
}
