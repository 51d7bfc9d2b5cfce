using LabCkf.Wiring;

namespace LabCkf.Bench.Tests;

public class SimulationPresetTests
{
    [Fact]
    public void A_files_keys_lie_over_its_preset()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["a.toml"], "preset = 'realistic'\n[link]\nrx_echo_ns = 0\ntx_delays_ps = [0, 9]");

        VirtualLinkSettings link = BenchSetUp.ReadSimulation(folder["a.toml"], Request.Empty).Link;

        Assert.Equal([0, 9], link.TxDelaysPs);
        Assert.Equal(LinkPresets.Realistic with { RxEchoNs = 0, TxDelaysPs = link.TxDelaysPs }, link);
    }
}
