using System.Globalization;
using System.Text;

namespace LabCkf.VirtualBench.Tests;

/// <summary>A conversation with an instrument, without a network in between.</summary>
internal sealed class Talk(VirtualInstrument instrument, bool ownsInstrument = false) : IDisposable
{
    private readonly Conversation _conversation = new(instrument);

    public Talk(string model, VirtualQuirks quirks = null)
        : this(VirtualInstrument.Start(model, VirtualModels.Protocols(model)[^1], quirks), ownsInstrument: true) { }

    public VirtualInstrument Instrument => instrument;

    public static string Block(ReadOnlySpan<byte> data) => $"#8{data.Length:D8}{Encoding.Latin1.GetString(data)}";

    public static byte[] Payload(string reply)
    {
        int hash = reply.IndexOf('#'),
            digits = reply[hash + 1] - '0';
        return Encoding.Latin1.GetBytes(
            reply,
            hash + 2 + digits,
            int.Parse(reply.AsSpan(hash + 2, digits), CultureInfo.InvariantCulture)
        );
    }

    /// <summary>The reply with its terminator; empty if there is none.</summary>
    public string Raw(string message) =>
        string.Concat(
            _conversation
                .Receive(Encoding.Latin1.GetBytes(message), atEnd: true)
                .SelectMany(reply => reply.Slice(0, reply.Length))
                .Select(part => Encoding.Latin1.GetString(part.Span))
        );

    /// <summary>Fails the test if the instrument objects.</summary>
    public string Send(string message)
    {
        int before = instrument.Errors.Count;
        string reply = Raw(message);
        Assert.Empty(instrument.Errors.Skip(before));
        return reply.Contains('#') ? reply : reply.TrimEnd('\r', '\n');
    }

    public double Number(string query) => double.Parse(Send(query), CultureInfo.InvariantCulture);

    public void Refuses(string message, int code)
    {
        int before = instrument.Errors.Count;
        Assert.Equal("", Raw(message));
        Assert.StartsWith($"{code},", Assert.Single(instrument.Errors.Skip(before)), StringComparison.Ordinal);
    }

    public void Clear() => _conversation.Clear();

    public void Dispose()
    {
        if (ownsInstrument)
        {
            instrument.Dispose();
        }
    }
}
