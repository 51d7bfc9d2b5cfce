namespace LabCkf.VirtualBench;

/// <summary>Tektronix DPO70000, 5 and 6 Series MSO and 7 Series DPO: set-up, acquisition and the event queue.</summary>
internal sealed partial class VirtualTektronixScope : VirtualScope
{
    private const int Divisions = 10,
        EventQueueDepth = 32;
    private readonly bool _isMso;
    private readonly List<string> _pendingEvents = [],
        _releasedEvents = [];
    private readonly DeviceSetting<bool> _headers,
        _isVerbose,
        _hasAcquired,
        _isFastFrame,
        _isFastAcquisition;
    private readonly DeviceSetting<string> _stopAfter;
    private readonly DeviceSetting<double> _recordLength,
        _scaleV,
        _offsetV,
        _positionDivisions;

    public VirtualTektronixScope(string model, ScopeHardware hardware, VirtualQuirks quirks)
        : base(
            hardware,
            quirks,
            new DeviceDialect
            {
                NumberFormat = "0.0000#######E+0",
                PartialMnemonics = true,
                ClampsSilently = true,
                RepliesSurviveReconnect = true,
                TerminatesBlocks = quirks.TektronixBlockEndsInLineFeed,
            }
        )
    {
        // The 7 Series has the language of the MSOs, but lists no command for FastFrame or FastAcq.
        bool is7Series = model.EndsWith("AX", StringComparison.Ordinal);
        _isMso = is7Series || model.StartsWith("MSO", StringComparison.Ordinal);
        AddCommonCommands($"TEKTRONIX,{model}", _isMso ? "CF:91.1CT FV:1.44.3.433" : "CF:91.1CT FV:10.9.1 Build 16");
        _headers = Flag("HEADer", true);
        _isVerbose = Flag("VERBose", true);
        AddEventQueue();

        _recordLength = Hold(_ => 10_000.0);
        AddTimebase();
        _scaleV = Number("CH#:SCAle", 0.1, 0.001, 1, "V");
        _offsetV = Number("CH#:OFFSet", 0, -5, 5, "V");
        _positionDivisions = Number("CH#:POSition", 0, -5, 5, "");
        Number("CH#:TERmination", 50, 50, _isMso ? 1e6 : 50, "");
        Choice("CH#:COUPling", "DC|AC");
        if (_isMso)
        {
            Flag("DISplay:WAVEView1:CH#:STATE", IsChannelOn);
            Flag("DISplay:GLObal:CH#:STATE", IsChannelOn);
        }

        if (_isMso || quirks.DpoHasSelect)
        {
            Flag("SELect:CH#", IsChannelOn);
        }

        _stopAfter = Choice("ACQuire:STOPAfter", "RUNSTop|SEQuence");
        _hasAcquired = Hold(_ => true);
        _isFastFrame = is7Series ? Hold(_ => false) : Flag("HORizontal:FASTframe:STATE", false);
        _isFastAcquisition = is7Series
            ? Hold(_ => false)
            : Flag(_isMso ? "ACQuire:FASTAcq:STATE" : "FASTAcq:STATE", false);
        AddAcquisition();
        _transfer = AddTransfer();
    }

    public override int RecordLength => (int)_recordLength.Value;

    protected override int WordsPerRange => 25 * 256 * Divisions;

    public override double RangeV(int channel) => Divisions * _scaleV[channel];

    protected override double CentreV(int channel) =>
        _offsetV[channel] - (_positionDivisions[channel] * _scaleV[channel]);

    protected override void OnTriggered()
    {
        _hasAcquired.Value = true;
        if (Quirks.TektronixWarns)
        {
            EventStatus |= 16;
            _pendingEvents.Add("548,\"Measurement warning, Clipping positive\"");
        }
    }

    protected override string Spell(Mnemonic keyword) => _isVerbose.Value ? keyword.Long : keyword.Short;

    protected override DeviceReply Decorate(HeaderPattern header, int channel, DeviceReply reply) =>
        _headers.Value && !header.IsCommon
            ? ((DeviceReply)$":{header.Spell(channel, _isVerbose.Value)} ").Add(reply)
            : reply;

    protected override void Record(DeviceException error)
    {
        if (Quirks.TektronixHasSystemError)
        {
            base.Record(error);
        }

        if (_pendingEvents.Count < EventQueueDepth)
        {
            _pendingEvents.Add($"{Whole(Math.Abs(error.Code))},\"{error.Message}\"");
        }
        else
        {
            _pendingEvents[^1] = "350,\"Too many events\"";
        }
    }

    protected override void PowerOn() => _pendingEvents.Add("401,\"Power on\"");

    protected override void ClearStatus()
    {
        base.ClearStatus();
        _pendingEvents.Clear();
        _releasedEvents.Clear();
    }

    /// <summary>
    /// Reading the register releases the events behind it, and drops those released before and never read.
    /// </summary>
    protected override int TakeEventStatus()
    {
        _releasedEvents.Clear();
        _releasedEvents.AddRange(_pendingEvents);
        _pendingEvents.Clear();
        return base.TakeEventStatus();
    }

    private void AddEventQueue()
    {
        Ask("ALLEv", _ => TakeEvents(_releasedEvents.Count));
        Ask("EVMsg", _ => TakeEvents(Math.Min(1, _releasedEvents.Count)));
        Count("DESE", 255, 0, 255);
        if (Quirks.TektronixHasSystemError)
        {
            AddErrorQueue(signed: false);
        }
    }

    private string TakeEvents(int count)
    {
        string events =
            count > 0 ? string.Join(',', _releasedEvents.Take(count))
            : _pendingEvents.Count > 0 ? "1,\"No events to report - new events pending *ESR?\""
            : "0,\"No events to report - queue empty\"";
        _releasedEvents.RemoveRange(0, count);
        return events;
    }

    private void AddTimebase()
    {
        DeviceSetting<string> mode = Choice("HORizontal:MODE", _isMso ? "AUTO|MANual" : "AUTO|CONStant|MANual");
        Number("HORizontal:MODE:SAMPLERate", RateHz, _ => RateRange, "HZ");
        Ask("HORizontal:SAMPLERate", _ => Real(SampleRateHz));
        _recordLength.Accept = (_, length) =>
            mode.Value == "MANual"
                ? Math.Round(length)
                : throw DeviceException.Conflict("the horizontal mode is not manual");
        foreach (
            string header in _isMso
                ? ["HORizontal:MODE:RECOrdlength", "HORizontal:RECOrdlength"]
                : new[] { "HORizontal:MODE:RECOrdlength" }
        )
        {
            Number(header, _recordLength, _ => new(1000, MaxSamples, 10_000), "", length => Whole((long)length));
        }

        Ask("HORizontal:RECOrdlength", _ => Whole(RecordLength));
        Ask("HORizontal:ACQLENGTH", _ => Whole(RecordLength));
        Number("HORizontal:POSition", 50, 0, 100, "");
    }

    private void AddAcquisition()
    {
        Choice("ACQuire:MODe", "SAMple|PEAKdetect|HIRes|AVErage|ENVelope");
        if (!_isMso)
        {
            Choice("ACQuire:SAMPlingmode", "RT|IT|ET");
        }

        On("ACQuire:STATE", 1, call =>
        {
            bool runs = call.Keyword(0, "ON|RUN|1|OFF|STOP|0") is "ON" or "RUN" or "1";
            State.Value = runs ? RunState.Running : RunState.Stopped;
            if (runs && _stopAfter.Value == "SEQuence")
            {
                _hasAcquired.Value = false;
                Arm();
            }
        });
        Ask("ACQuire:STATE", _ => Spell(State.Value != RunState.Stopped));
        Ask("ACQuire:NUMACq", _ => Spell(_hasAcquired.Value || State.Value == RunState.Running));
        Ask("BUSY", _ => Spell(State.Value == RunState.Armed));
        Choice("TRIGger:A:MODe", "AUTO|NORMal");
        Choice("TRIGger:A:TYPe", "EDGE");
        Choice(
            "TRIGger:A:EDGE:SOUrce",
            string.Join('|', Enumerable.Range(1, Hardware.Channels).Select(channel => "CH" + Whole(channel)))
                + "|AUXiliary|LINE"
        );
        Choice("TRIGger:A:EDGE:SLOpe", "RISe|FALL|EITher");
        Number("TRIGger:A:LEVel[:CH#]", 0, -5, 5, "V");
        On("TRIGger", 1, call => call.Keyword(0, "FORCe"));
        Ask("TRIGger:STATE", _ => Spell(
                new Mnemonic(
                    State.Value switch
                    {
                        RunState.Running => "AUTO",
                        RunState.Armed => "REAdy",
                        _ => "SAVe",
                    }
                )
            ));
    }
}
