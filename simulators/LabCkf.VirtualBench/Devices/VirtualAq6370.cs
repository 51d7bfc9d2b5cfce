namespace LabCkf.VirtualBench;

/// <summary>Yokogawa AQ6370D optical spectrum analyser, with trace A alone.</summary>
internal sealed class VirtualAq6370 : VirtualDevice
{
    private const double LightMPerS = 299_792_458;

    /// <summary>Time passes by questions here, so that no test rests on the clock.</summary>
    private const int PollsPerSweep = 2;

    private static readonly double[] ResolutionsM = [0.02e-9, 0.05e-9, 0.1e-9, 0.2e-9, 0.5e-9, 1e-9, 2e-9];

    /// <summary>Guesses at the analyser's own noise, by the number of its sensitivity.</summary>
    private static readonly double[] FloorsDbm = [-50, -60, -80, -85, -88, -90, -62];

    private readonly DeviceSetting<double> _centreM,
        _spanM,
        _resolutionM,
        _points;
    private readonly DeviceSetting<bool> _choosesPoints,
        _sweepsBetweenMarkers,
        _hasSwept,
        _emulatesAq6317;
    private readonly DeviceSetting<int> _sensitivity,
        _attribute,
        _scale,
        _axis,
        _pollsLeft;
    private readonly DeviceSetting<(double WavelengthM, double PowerMw)[]> _trace;

    public VirtualAq6370(VirtualQuirks quirks)
        : base(quirks, Yokogawa)
    {
        AddCommonCommands("YOKOGAWA,AQ6370D", "02.08");
        Ask("SYSTem:ERRor[:NEXT]", _ => Whole(TakeError().Code));
        _emulatesAq6317 = Hold(_ => false);
        On("CFORM0", 0, _ => _emulatesAq6317.Value = true);
        On("CFORM1", 0, _ => _emulatesAq6317.Value = false);

        _centreM = Number("SENSe:WAVelength:CENTer", 1550e-9, 600e-9, 1700e-9, "M");
        _spanM = Number("SENSe:WAVelength:SPAN", 100e-9, 0, 1100e-9, "M");
        _sweepsBetweenMarkers = Flag("SENSe:WAVelength:SRANge", false);
        _resolutionM = Number("SENSe:BANDwidth[:RESolution]", 2e-9, ResolutionsM[0], ResolutionsM[^1], "M");
        _resolutionM.Accept = (_, asked) => ResolutionsM.MinBy(each => Math.Abs(each - asked));
        _points = Count("SENSe:SWEep:POINts", 1001, 101, 50001);
        _choosesPoints = Flag("SENSe:SWEep:POINts:AUTO", true);
        _sensitivity = Numbered("SENSe:SENSe", "NHLD|NAUT|MID|HIGH1|HIGH2|HIGH3|NORMal", initial: 1);
        _attribute = Numbered("TRACe:ATTRibute[:TRA]", "WRITe|FIX|MAX");
        _scale = Numbered("DISPlay[:WINDow]:TRACe:Y1[:SCALe]:SPACing", "LOGarithmic|LINear");
        _axis = Numbered("UNIT:X", "WAVelength|FREQuency");
        Choice("INITiate:SMODe", "SINGle|REPeat|AUTO");
        Choice("TRACe:ACTive", "TRA");
        Flag("TRACe:STATe[:TRA]", true);
        Choice("FORMat[:DATA]", "ASCii");

        // The event of somebody's earlier sweep is still there to be read.
        (_hasSwept, _pollsLeft) = (Hold(_ => true), Hold(_ => 0));
        _trace = Hold<(double, double)[]>(_ => []);
        On("INITiate[:IMMediate]", 0, _ => _pollsLeft.Value = PollsPerSweep);
        On("ABORt", 0, _ => _pollsLeft.Value = 0);
        Ask("STATus:OPERation[:EVENt]", _ => PollEvents());
        Ask("TRACe[:DATA]:X", _ => Column(point => Position(point.WavelengthM)), arguments: 1);
        Ask("TRACe[:DATA]:Y", _ => Column(point => Level(point.PowerMw)), arguments: 1);
    }

    public Func<(double CarrierM, LinkSpectrum Spectrum)> Source { get; set; } = () => (1550e-9, LinkSpectrum.Darkness);

    public double CentreM
    {
        get => _centreM.Value;
        set => _centreM.Value = value;
    }

    private static DeviceDialect Yokogawa =>
        new()
        {
            ReplyTerminator = "\r\n",
            NumberFormat = "+0.00000000E+000;-0.00000000E+000",
            WantsLogin = true,
        };

    public override DeviceReply? Execute(ProgramUnit unit, ref string[] path, out TimeSpan wait) =>
        _emulatesAq6317.Value && unit.Header.Contains(':', StringComparison.Ordinal)
            ? throw DeviceException.UndefinedHeader()
            : base.Execute(unit, ref path, out wait);

    protected override void RequireChannel(int channel) { }

    protected override void ClearStatus()
    {
        base.ClearStatus();
        _hasSwept.Value = false;
    }

    /// <summary>A choice that is set by its word, and read as its number.</summary>
    private DeviceSetting<int> Numbered(string header, string choices, int initial = 0)
    {
        DeviceSetting<int> setting = Hold(_ => initial);
        On(header, 1, call => setting.Value = Array.IndexOf(choices.Split('|'), call.Keyword(0, choices)));
        Ask(header, _ => Whole(setting.Value));
        return setting;
    }

    private double Position(double wavelengthM) => _axis.Value == 0 ? wavelengthM : LightMPerS / wavelengthM;

    private double Level(double powerMw) => _scale.Value == 0 ? 10 * Math.Log10(powerMw) : powerMw / 1000;

    private DeviceReply Column(Func<(double WavelengthM, double PowerMw), double> value) =>
        _trace.Value.Length > 0
            ? string.Join(',', _trace.Value.Select(point => Real(value(point))))
            : throw DeviceException.NoData();

    private string PollEvents()
    {
        if (_pollsLeft.Value > 0 && --_pollsLeft.Value == 0)
        {
            Store(Sweep());
            _hasSwept.Value = true;
        }

        string events = Spell(_hasSwept.Value);
        _hasSwept.Value = false;
        return events;
    }

    private void Store((double WavelengthM, double PowerMw)[] sweep) =>
        _trace.Value = _attribute.Value switch
        {
            1 => _trace.Value,
            2 when _trace.Value.Length == sweep.Length =>
            [
                .. sweep.Zip(_trace.Value, (now, held) => (now.WavelengthM, Math.Max(now.PowerMw, held.PowerMw))),
            ],
            _ => sweep,
        };

    /// <summary>The filter is a Gaussian of the resolution's half-power width, so it passes 6% more noise.</summary>
    private (double WavelengthM, double PowerMw)[] Sweep()
    {
        (double carrierM, LinkSpectrum spectrum) = Source();
        double spanM = _spanM.Value * (_sweepsBetweenMarkers.Value ? 0.1 : 1);
        double chosenPoints = Math.Clamp((5 * spanM / _resolutionM.Value) + 1, 101, 50001);
        int points = (int)(_choosesPoints.Value ? chosenPoints : _points.Value);
        double deviationHz = LightMPerS * _resolutionM.Value / (carrierM * carrierM) / Math.Sqrt(8 * Math.Log(2));
        double floorMw =
            (spectrum.NoiseMwPerHz * deviationHz * Math.Sqrt(Math.Tau))
            + Math.Pow(10, FloorsDbm[_sensitivity.Value] / 10);
        return
        [
            .. from index in Enumerable.Range(0, points)
            let wavelengthM = _centreM.Value + (spanM * (((double)index / (points - 1)) - 0.5))
            let tunedHz = (LightMPerS / wavelengthM) - (LightMPerS / carrierM)
            select (wavelengthM, floorMw + spectrum.Lines.Sum(line => line.PowerMw * Passes(line.OffsetHz - tunedHz))),
        ];

        double Passes(double offHz) =>
            Math.Abs(offHz) > 8 * deviationHz ? 0 : Math.Exp(-0.5 * (offHz / deviationHz) * (offHz / deviationHz));
    }
}
