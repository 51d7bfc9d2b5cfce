namespace LabCkf.Channels;

internal record NlpnSettings
{
    private const double PlanckJouleSeconds = 6.62607015e-34;

    [Setting("launch_power_dbm", "Mean launch power in dBm.", Min = -40, Max = 20)]
    public double LaunchPowerDbm { get; init; } = -2.5;

    [Setting("spans", "Fibre spans, each followed by an amplifier that makes up its loss.", Min = 1, Max = 200)]
    public int Spans { get; init; } = 10;

    [Setting("span_length_km", "The length of a span in km.", Min = 0.001, Max = 300)]
    public double SpanLengthKm { get; init; } = 100;

    [Setting("loss_db_per_km", "Fibre loss in dB/km.", Min = 0, Max = 0.5)]
    public double LossDbPerKm { get; init; } = 0.2;

    [Setting("gamma_per_w_km", "The nonlinear coefficient γ in 1/(W·km).", Min = 0, Max = 100)]
    public double GammaPerWattKm { get; init; } = 1.27;

    [Setting("noise_figure_db", "Each amplifier's noise figure in dB.", Min = 0, Max = 30)]
    public double NoiseFigureDb { get; init; } = 5;

    [Setting("carrier_hz", "The optical carrier frequency in Hz.", Min = 1e14, Max = 1e15)]
    public double CarrierHz { get; init; } = 193.41e12;

    [Setting("symbol_rate_baud", "Symbols a second, which is the noise bandwidth.", Min = 1e6, Max = 1e12)]
    public double SymbolRateBaud { get; init; } = 32e9;

    /// <summary>αL: a span lets through exp(−αL) of the power.</summary>
    public double SpanLossNepers() => LossDbPerKm * SpanLengthKm * Math.Log(10) / 10;

    /// <summary>γ·L_eff·P: the turn that one span gives a sample of the mean power. L_eff = (1 − exp(−αL))/α.</summary>
    public double SpanRotationRad()
    {
        double lossNepers = SpanLossNepers();
        double effectiveKm = SpanLengthKm * (lossNepers < 1e-9 ? 1 : (1 - Math.Exp(-lossNepers)) / lossNepers);
        return GammaPerWattKm * effectiveKm * LaunchPowerWatts();
    }

    /// <summary>h·F_c·R_s·(G·NF − 1)/2 as a share of the launch power, both axes together.</summary>
    public double SpanNoiseVariance() =>
        PlanckJouleSeconds
        * CarrierHz
        * SymbolRateBaud
        * (Math.Pow(10, ((LossDbPerKm * SpanLengthKm) + NoiseFigureDb) / 10) - 1)
        / 2
        / LaunchPowerWatts();

    private double LaunchPowerWatts() => 1e-3 * Math.Pow(10, LaunchPowerDbm / 10);
}
