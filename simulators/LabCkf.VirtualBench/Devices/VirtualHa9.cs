using System.Globalization;

namespace LabCkf.VirtualBench;

/// <summary>The JDSU HA9 attenuator in its own dialect. Errors are bits of the status byte.</summary>
internal sealed class VirtualHa9 : VirtualAttenuator
{
    private const int OutOfRangeBit = 1,
        SettledBit = 4,
        SyntaxBit = 32;
    private readonly DeviceSetting<double> _attenuationDb,
        _wavelengthM;
    private bool _isBlocked;
    private int _errorBits;

    public VirtualHa9(VirtualQuirks quirks)
        : base(
            [1],
            quirks,
            new DeviceDialect
            {
                CommandTerminator = (byte)'\r',
                ReplyTerminator = quirks.Ha9RepliesEndInCrLf ? "\r\n" : "\r",
                NumberFormat = "0.000000e+00",
                QueryComesLast = true,
                InputBufferBytes = 100,
            }
        )
    {
        Ask("IDN", _ => $"JDS UNIPHASE HA9S,{SerialNumber},1.100");
        _wavelengthM = Number("WVL", 1310e-9, 1200e-9, 1700e-9, "M");

        // The filter absorbs less at long wavelengths.
        _attenuationDb = Number(
            "ATT",
            Hold(_ => 0.0),
            _ => new(0, WavelengthM <= 1600e-9 ? 100 : 90, 0),
            "DB",
            db => db.ToString("0.0000", CultureInfo.InvariantCulture)
        );
        _attenuationDb.Accept = (slot, db) => MovingTo(slot, Math.Round(db, 2));
        On("D", 1, call => _isBlocked = Moving(call.Keyword(0, "0|1") == "1"));
        Ask("D", _ => Spell(_isBlocked));
        Ask("CNB", _ => Whole(StatusByte & SettledBit));
        Ask("STB", _ => Whole(StatusByte));
        On("CSB", 0, _ => ClearStatus());
        On("RESET", 0, _ =>
        {
            Reset();
            MovingTo(FirstChannel, 0);
        });
    }

    public override double AttenuationDb => _attenuationDb.Value;

    public override bool IsOpen => !_isBlocked;

    public override double WavelengthM
    {
        get => _wavelengthM.Value;
        set => _wavelengthM.Value = value;
    }

    public override byte StatusByte => (byte)(_errorBits | (TimeToComplete == TimeSpan.Zero ? SettledBit : 0));

    protected override void Record(DeviceException error) =>
        _errorBits |= error.IsCommandError ? SyntaxBit : OutOfRangeBit;

    protected override void ClearStatus() => _errorBits = 0;

    protected override void PowerOn() => _isBlocked = true;
}
