namespace LabCkf.VirtualBench;

/// <summary>The curve and its preamble.</summary>
internal sealed partial class VirtualTektronixScope
{
    private const string DpoLayout =
        "BYT_Nr BIT_Nr ENCdg BN_Fmt BYT_Or WFId NR_Pt PT_Fmt XUNit XINcr XZEro PT_Off YUNit YMUlt YOFf YZEro";
    private const string MsoLayout =
        "BYT_Nr BIT_Nr ENCdg BN_Fmt ASC_Fmt BYT_Or WFId NR_Pt PT_Fmt PT_ORder XUNit XINcr XZEro PT_Off YUNit "
        + "YMUlt YOFf YZEro DOMain WFMTYPe";
    private readonly Transfer _transfer;

    private int BytesPerSample => (int)_transfer.Width.Value;

    private bool IsAscii => _transfer.Encoding.Value == "ASCIi";

    private bool IsUnsigned => _transfer.Encoding.Value is "RPBinary" or "SRPbinary";

    private bool IsBigEndian => !_transfer.Encoding.Value.StartsWith('S');

    private Transfer AddTransfer()
    {
        string[] layout = (_isMso ? MsoLayout : DpoLayout).Split(' ');
        foreach (string field in layout)
        {
            Ask("WFMOutpre:" + field, _ => Field(field));
        }

        Ask("WFMOutpre", _ =>
            string.Join(
                ';',
                layout
                    .Where(field => field != "WFId" || !Quirks.TektronixOmitsWaveformId)
                    .Select(field => _headers.Value ? $"{Spell(new Mnemonic(field))} {Field(field)}" : Field(field))
            )
        );
        var transfer = new Transfer(
            Hold(_ => 1),
            Choice("DATa:ENCdg", "RIBinary|RPBinary|SRIbinary|SRPbinary|ASCIi"),
            Count("WFMOutpre:BYT_Nr", 1, 1, 2),
            Count("DATa:STARt", 1, 1, int.MaxValue),
            Count("DATa:STOP", 1000, 1, int.MaxValue)
        );
        if (_isMso)
        {
            Number("DATa:WIDth", transfer.Width, _ => new(1, 2, 1), "", width => Whole((long)width));
        }

        On("DATa:SOUrce", 1, call => transfer.Source.Value = call.Source(0, "CH#", Hardware.Channels));
        Ask("DATa:SOUrce", _ => "CH" + Whole(transfer.Source.Value));
        Ask("CURVe", _ => Curve());
        return transfer;
    }

    private (int Start, int Count) Window(ScopeTrace trace)
    {
        int first = (int)Math.Min(Math.Min(_transfer.Start.Value, _transfer.Stop.Value), trace.Length);
        int last = (int)Math.Min(Math.Max(_transfer.Start.Value, _transfer.Stop.Value), trace.Length);
        return (first - 1, last - first + 1);
    }

    private DeviceReply Curve()
    {
        if (_isFastFrame.Value || _isFastAcquisition.Value)
        {
            throw DeviceException.Conflict("frames and pixel maps are not simulated");
        }

        ScopeTrace trace = Trace(_transfer.Source.Value, readsSamples: true);
        (int start, int count) = Window(trace);
        return IsAscii
            ? string.Join(
                ',',
                trace.Words.Slice(start, count).ToArray().Select(word => Whole(word >> (BytesPerSample == 1 ? 8 : 0)))
            )
            : DeviceReply.Block(trace.Encode(start, count, BytesPerSample, IsBigEndian, IsUnsigned));
    }

    private string Field(string name) =>
        name switch
        {
            "BYT_Nr" => Whole(BytesPerSample),
            "BIT_Nr" => Whole(8 * BytesPerSample),
            "ENCdg" => Spell(new Mnemonic(IsAscii ? "ASCii" : "BINary")),
            "BN_Fmt" => IsUnsigned ? "RP" : "RI",
            "ASC_Fmt" => Spell(new Mnemonic("INTeger")),
            "BYT_Or" => IsBigEndian ? "MSB" : "LSB",
            "PT_Fmt" => "Y",
            "PT_ORder" => Spell(new Mnemonic("LINear")),
            "XUNit" => "\"s\"",
            "YUNit" => "\"V\"",
            "DOMain" => "TIME",
            "WFMTYPe" => "ANALOG",
            _ => TraceField(name, _transfer.Source.Value, Trace(_transfer.Source.Value)),
        };

    private string TraceField(string name, int channel, ScopeTrace trace)
    {
        int wordsPerCode = BytesPerSample == 1 ? 256 : 1;
        double voltsPerCode = trace.VoltsPerWord * wordsPerCode;

        // The older family states the trace's position in codes; the newer one folds it into YZEro.
        double positionCodes = _isMso ? 0 : _positionDivisions[channel] * WordsPerRange / Divisions / wordsPerCode;
        return name switch
        {
            "WFId" => $"\"Ch{Whole(channel)}, DC coupling, {Real(_scaleV[channel])}V/div, {Whole(trace.Length)} "
                + "points, Sample mode\"",
            "NR_Pt" => Whole(Window(trace).Count),
            "XINcr" => Real(trace.IntervalS),
            "XZEro" => Real(0),
            "PT_Off" => Whole((trace.Length / 2) - Window(trace).Start),
            "YMUlt" => Real(voltsPerCode),
            "YOFf" => Real(positionCodes + (IsUnsigned ? 32768 / wordsPerCode : 0)),
            _ => Real(trace.CentreV + (positionCodes * voltsPerCode)),
        };
    }

    private sealed record Transfer(
        DeviceSetting<int> Source,
        DeviceSetting<string> Encoding,
        DeviceSetting<double> Width,
        DeviceSetting<double> Start,
        DeviceSetting<double> Stop
    );
}
