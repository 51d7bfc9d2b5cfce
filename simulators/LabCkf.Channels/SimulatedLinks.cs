using LabCkf.Channels;

namespace LabCkf.Api;

/// <summary>The command's simulated channels, with its defaults for all that is not given here.</summary>
public static class SimulatedLinks
{
    /// <summary>Additive white Gaussian noise.</summary>
    /// <param name="snrDb">Es/N0.</param>
    public static Link Awgn(double snrDb) =>
        new(new AwgnChannel(PublicErrors.InRange(new AwgnSettings { SnrDb = snrDb })));

    /// <summary>Nonlinear phase noise in ten spans of 100 km, without dispersion.</summary>
    public static Link Nlpn(double launchPowerDbm) =>
        new(new NlpnChannel(PublicErrors.InRange(new NlpnSettings { LaunchPowerDbm = launchPowerDbm })));

    /// <summary>A split-step fibre with dispersion, the Kerr effect, loss and amplifier noise.</summary>
    public static Link Fibre(double launchPowerDbm) =>
        new(new FibreChannel(PublicErrors.InRange(new FibreSettings { LaunchPowerDbm = launchPowerDbm })));

    /// <summary>Laser phase noise of 100 kHz at 32 GBd, then blind phase search.</summary>
    /// <param name="snrDb">Es/N0.</param>
    /// <param name="windowSymbols">The search's total length, not a half length.</param>
    public static Link Bps(double snrDb, int windowSymbols) =>
        new(new BpsChannel(PublicErrors.InRange(new BpsSettings { SnrDb = snrDb, WindowSymbols = windowSymbols })));
}
