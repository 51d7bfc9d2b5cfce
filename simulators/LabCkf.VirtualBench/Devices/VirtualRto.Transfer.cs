using System.Runtime.InteropServices;

namespace LabCkf.VirtualBench;

/// <summary>The record on its way out. The settings for saving a file also shape what a query returns.</summary>
internal sealed partial class VirtualRto
{
    private readonly DeviceSetting<string> _format,
        _byteOrder;
    private readonly DeviceSetting<bool> _withTimes,
        _allChannels,
        _asCodes;

    private void SetFormat(CommandCall call)
    {
        string name = new Mnemonic(call.Keyword(0, "ASCii|REAL|INT")).Short;
        string format = $"{name},{Whole(call.Count > 1 ? call.Integer(1) : 0)}";
        _format.Value = format is "ASC,0" or "REAL,32" or "INT,8" or "INT,16"
            ? format
            : throw DeviceException.IllegalValue();
    }

    /// <summary>Peak detection and an envelope keep the least and the greatest value of each interval.</summary>
    private int ValuesPerSample(int channel) =>
        _decimation[channel] == "PDETect" || _arithmetic[channel] == "ENVelope" ? 2 : 1;

    /// <summary>The stop time lies one interval after the last sample. Both times have four digits.</summary>
    private DeviceReply Header(CommandCall call)
    {
        ScopeTrace trace = Trace(call.Channel);
        double stopS = trace.FirstTimeS + (trace.Length * trace.IntervalS);
        return FormattableString.Invariant(
            $"{trace.FirstTimeS:0.000E+000},{stopS:0.000E+000},{trace.Length},{ValuesPerSample(call.Channel)}"
        );
    }

    private DeviceReply Data(CommandCall call)
    {
        ScopeTrace trace = Trace(call.Channel, readsSamples: true);
        if (_format.Value is "INT,8" or "INT,16")
        {
            int width = _format.Value == "INT,8" ? 1 : 2;
            return DeviceReply.Block(trace.Encode(0, trace.Length, width, _byteOrder.Value == "MSBFirst"));
        }

        float[] values = Values(call.Channel, trace);
        if (_format.Value == "ASC,0")
        {
            return string.Join(',', values.Select(value => Real(value)));
        }

        byte[] bytes = MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
        for (int start = 0; _byteOrder.Value == "MSBFirst" && start < bytes.Length; start += sizeof(float))
        {
            Array.Reverse(bytes, start, sizeof(float));
        }

        return DeviceReply.Block(bytes);
    }

    private float[] Values(int channel, ScopeTrace asked)
    {
        ScopeTrace[] traces = _allChannels.Value
            ? [.. Enumerable.Range(1, Hardware.Channels).Where(each => IsChannelOn[each]).Select(each => Trace(each))]
            : [asked];
        ScopeTrace[] columns = [.. traces.SelectMany(trace => Enumerable.Repeat(trace, ValuesPerSample(channel)))];
        (bool withTimes, bool asCodes) = (_withTimes.Value, _asCodes.Value);
        float[] values = new float[asked.Length * (columns.Length + (withTimes ? 1 : 0))];
        int next = 0;
        for (int index = 0; index < asked.Length; index++)
        {
            if (withTimes)
            {
                values[next++] = (float)(asked.FirstTimeS + (index * asked.IntervalS));
            }

            foreach (ScopeTrace trace in columns)
            {
                short word = trace.Words[index];
                values[next++] = asCodes ? word >> 8 : (float)(trace.CentreV + (word * trace.VoltsPerWord));
            }
        }

        return values;
    }
}
