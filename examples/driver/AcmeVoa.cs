using LabCkf.Instruments;
using LabCkf.Scpi;

namespace MyDrivers;

[Drives("Acme", "VOA-[12]")]
public sealed class AcmeVoa(DriverContext context) : AttenuatorDriver(context)
{
    public override ValueRange AttenuationRangeDb => new(0, 40);

    protected override Task WriteAttenuationAsync(ScpiTurn turn, double attenuationDb) =>
        turn.WriteAsync($":INP1:ATT {attenuationDb}");

    protected override Task WriteWavelengthAsync(ScpiTurn turn, double wavelengthNm) =>
        turn.WriteAsync($":INP1:WAV {wavelengthNm}NM");

    protected override Task WriteShutterAsync(ScpiTurn turn, bool open) => turn.WriteAsync($":OUTP1:STAT {open}");

    protected override Task<double> ReadAttenuationDbAsync(ScpiTurn turn) => turn.QueryNumberAsync(":INP1:ATT?");

    protected override async Task<double> ReadWavelengthNmAsync(ScpiTurn turn) =>
        1e9 * await turn.QueryNumberAsync(":INP1:WAV?");

    protected override Task<bool> IsShutterOpenAsync(ScpiTurn turn) => turn.QueryBooleanAsync(":OUTP1:STAT?");
}
