namespace LabCkf.VirtualBench;

/// <summary>R&amp;S RTO and RTP. Inputs 1 and 2 share converters, and so do 3 and 4.</summary>
internal sealed partial class VirtualRto : VirtualScope
{
    private const int Divisions = 10,
        MinPoints = 1000;

    private readonly DeviceSetting<double> _askedRateHz,
        _durationS,
        _lengthLimit,
        _count,
        _rangeV,
        _offsetV,
        _positionDivisions;
    private readonly DeviceSetting<string> _keptConstant,
        _decimation,
        _arithmetic;
    private readonly DeviceSetting<bool> _owesCompletion,
        _isSegmented;
    private readonly DeviceSetting<int> _triggerSource,
        _acquired;

    /// <param name="orderNumber">It starts the serial number, and is all that tells a family's models apart.</param>
    /// <param name="topRateHz">With one input of each pair in use.</param>
    public VirtualRto(string family, string orderNumber, double topRateHz, VirtualQuirks quirks)
        : base(HardwareOf(topRateHz), quirks, new DeviceDialect { NumberFormat = "0.000000000000e+000" })
    {
        AddCommonCommands("", "");
        Ask("*IDN", _ => $"Rohde&Schwarz,{family},{orderNumber}/{SerialNumber},5.50.2.0");
        AddErrorQueue(signed: false);
        Flag("SYSTem:DISPlay:UPDate", false);

        (_askedRateHz, _durationS) = (Hold(_ => topRateHz / 2), Hold(_ => 100e-9));
        _keptConstant = Choice("ACQuire:POINts:AUTO", "RESolution|RECLength");
        _lengthLimit = Count("ACQuire:POINts:MAXimum", 1e6, MinPoints, 1e9);
        AddTimebase();

        Flag("CHANnel#:STATe", IsChannelOn);
        _rangeV = Number("CHANnel#:RANGe", 0.5, 0.01, 10, "V");
        _offsetV = Number("CHANnel#:OFFSet", 0, -1, 1, "V");
        _positionDivisions = Number("CHANnel#:POSition", 0, -5, 5, "");
        Choice("CHANnel#:COUPling", "DC|DCLimit|AC");
        _decimation = Choice("CHANnel#[:WAVeform]:TYPE", "SAMPle|PDETect|HRESolution|RMS");
        _arithmetic = Choice("CHANnel#[:WAVeform]:ARIThmetics", "OFF|ENVelope|AVERage");

        _count = Count("ACQuire:COUNt", 1, 1, 16777215);
        _isSegmented = Flag("ACQuire:SEGMented:STATe", false);
        (_triggerSource, _acquired, _owesCompletion) = (Hold(_ => 1), Hold(_ => 0), Hold(_ => false));
        AddTrigger();

        _format = Hold(_ => "ASC,0");
        On("FORMat[:DATA]", 1, SetFormat, optional: 1);
        Ask("FORMat[:DATA]", _ => _format.Value);
        _byteOrder = Choice("FORMat:BORDer", "LSBFirst|MSBFirst");
        _withTimes = Flag("EXPort:WAVeform:INCXvalues", false);
        _allChannels = Flag("EXPort:WAVeform:MULTichannel", false);
        _asCodes = Flag("EXPort:WAVeform:RAW", false);
        Ask("CHANnel#[:WAVeform]:DATA:HEADer", Header);
        Ask("CHANnel#[:WAVeform]:DATA[:VALues]", Data);
    }

    public override int RecordLength => (int)Math.Clamp(Math.Round(_durationS.Value * SampleRateHz), 1, MaxSamples);

    protected override int WordsPerRange => 253 * 256;

    /// <summary>Asked for more than the converter gives, it fills the record by interpolation.</summary>
    protected override int Interpolation => (int)Math.Clamp(Math.Ceiling(_askedRateHz.Value / ConverterHz), 1, 100);

    private double WaveformRateHz => SampleRateHz * Interpolation;

    private double ConverterHz => Hardware.RatesHz[^1] / ((IsUsed(1) && IsUsed(2)) || (IsUsed(3) && IsUsed(4)) ? 2 : 1);

    public override double RangeV(int channel) => _rangeV[channel];

    protected override double CentreV(int channel) =>
        _offsetV[channel] - (_positionDivisions[channel] * _rangeV[channel] / Divisions);

    protected override void OnTriggered() => _acquired.Value = _isSegmented.Value ? 1000 : (int)_count.Value;

    /// <summary>Averaging a signal that the trigger does not hold still leaves little of it.</summary>
    protected override void OnTrace(int channel, ScopeTrace trace)
    {
        if (_arithmetic[channel] == "AVERage" || _decimation[channel] == "RMS")
        {
            trace.Words.Clear();
        }
    }

    protected override void BeforeCommand()
    {
        RateHz.Value = Math.Min(_askedRateHz.Value, ConverterHz);
        base.BeforeCommand();
        if (_owesCompletion.Value && State.Value != RunState.Armed)
        {
            _owesCompletion.Value = false;
            EventStatus |= 1;
        }
    }

    protected override void ClearStatus()
    {
        base.ClearStatus();
        _owesCompletion.Value = false;
    }

    /// <summary>The rates that keep one of a whole number of samples, with or without interleaving.</summary>
    private static ScopeHardware HardwareOf(double topRateHz)
    {
        IEnumerable<double> rates = ScopeHardware.Decades(topRateHz / 2, 8, 1, 1.25, 2, 2.5, 10 / 3.0, 4, 5).RatesHz;
        return new(
            [.. rates.Where(rate => Math.Abs(Math.IEEERemainder(topRateHz / 2 / rate, 1)) < 1e-6), topRateHz],
            8
        );
    }

    private bool IsUsed(int channel) => IsChannelOn[channel] || _triggerSource.Value == channel;

    private void AddTimebase()
    {
        On("ACQuire:SRATe", 1, call => SetRate(Within(new(2, 20e12, 0), call.Number(0))));
        Ask("ACQuire:SRATe", _ => Real(WaveformRateHz));
        Ask("ACQuire:RESolution", _ => Real(1 / WaveformRateHz));
        Ask("ACQuire:POINts:ARATe", _ => Real(ConverterHz));

        // The duration stays, so a new length means a new rate.
        On("ACQuire:POINts[:VALue]", 1, call =>
            SetRate(Within(new(MinPoints, 1e9, 0), call.Number(0)) / _durationS.Value)
        );
        Ask("ACQuire:POINts[:VALue]", _ => Whole((long)RecordLength * Interpolation));
        On("TIMebase:RANGe", 1, SetDuration);
        Ask("TIMebase:RANGe", _ => Real(_durationS.Value));
        Number("TIMebase:HORizontal:POSition", 0, -1, 1, "S");
    }

    private void SetDuration(CommandCall call)
    {
        double oldS = _durationS.Value;
        _durationS.Value = Within(new(250e-12, 100e3, 0), call.Number(0, "S"));
        SetRate(_askedRateHz.Value * (_keptConstant.Value == "RECLength" ? oldS / _durationS.Value : 1));
    }

    /// <summary>The limits of the record's length move the rate, with no error.</summary>
    private void SetRate(double rateHz)
    {
        double highestHz = _lengthLimit.Value / _durationS.Value;
        rateHz = Math.Max(rateHz, MinPoints / _durationS.Value);
        _askedRateHz.Value =
            rateHz > highestHz ? Hardware.PreviousRate(highestHz)
            : rateHz > Hardware.RatesHz[^1] ? rateHz
            : RateHz.Accept(1, rateHz);
    }

    private void AddTrigger()
    {
        Choice("TRIGger#:MODE", "AUTO|NORMal|FREerun");
        Choice("TRIGger#:TYPE", "EDGE");
        Choice("TRIGger#:EDGE:SLOPe", "POSitive|NEGative|EITHer");
        Number("TRIGger#:LEVel#[:VALue]", 0, -10, 10, "V");
        On("TRIGger#:SOURce", 1, call => _triggerSource.Value = call.Source(0, "CHANnel#", Hardware.Channels));
        On("RUN", 0, _ => State.Value = RunState.Running);
        On("STOP", 0, _ => State.Value = RunState.Stopped);
        On("SINGle", 0, _ =>
        {
            _acquired.Value = 0;
            Arm();
        });
        On("*OPC", 0, _ => _owesCompletion.Value = true);
        Ask("ACQuire:CURRent", _ => Whole(_acquired.Value));
    }
}
