namespace LabCkf.Scpi;

/// <summary>
/// One session's part in taking turns with the other sessions of this process that reach the same instrument. A
/// mainframe on GPIB has one output queue and one error queue, so modules addressed side by side would take each
/// other's replies.
/// </summary>
internal sealed class InstrumentTurns
{
    private static readonly Dictionary<string, Gate> Gates = [];

    // Every session takes its gates in one order, addresses first and then the identity, so none can deadlock.
    private readonly List<Gate> _gates;
    private readonly bool _isShared;
    private int _held;

    /// <param name="addresses">Every spelling of the address. None for a session that shares with no other.</param>
    public InstrumentTurns(IEnumerable<string> addresses)
    {
        _gates = [.. addresses.Distinct().Order(StringComparer.Ordinal).Select(address => Enrol($"at {address}"))];
        _isShared = _gates.Count > 0;
    }

    /// <summary>Call <see cref="Release"/> afterwards, also if this throws.</summary>
    public async Task TakeAsync(CancellationToken ct)
    {
        for (; _held < _gates.Count; _held++)
        {
            await _gates[_held].Turn.WaitAsync(ct);
        }
    }

    /// <summary>Extends the turn to whoever has met this unit, which catches an address spelt in another way.</summary>
    public async Task RecogniseAsync(string identity, CancellationToken ct)
    {
        string key = $"unit {identity}";
        bool hasSerialNumber = identity.Split(',') is [_, _, string serial, ..] && serial.Trim(' ', '0').Length > 0;
        if (_isShared && hasSerialNumber && !_gates.Exists(gate => gate.Key == key))
        {
            _gates.Add(Enrol(key));
            await TakeAsync(ct);
        }
    }

    /// <summary>Closes each link whose turn ended out of step, since a read left open would take our reply.</summary>
    /// <returns>Whether there was one, so that its late reply may still come.</returns>
    public async Task<bool> CloseAbandonedAsync()
    {
        Connection[] abandoned = [.. _gates.Select(gate => gate.Abandoned).OfType<Connection>().Distinct()];
        _gates.ForEach(gate => gate.Abandoned = null);
        foreach (Connection link in abandoned)
        {
            await link.DisposeAsync();
        }

        return abandoned.Length > 0;
    }

    /// <param name="abandoned">The session's link, if it used its turn and left the link out of step.</param>
    public void Release(Connection? abandoned)
    {
        while (_held > 0)
        {
            Gate gate = _gates[--_held];
            gate.Abandoned = abandoned ?? gate.Abandoned;
            gate.Turn.Release();
        }
    }

    /// <summary>Call when the session has ended.</summary>
    public void Leave()
    {
        lock (Gates)
        {
            foreach (Gate gate in _gates)
            {
                if (--gate.Sessions == 0)
                {
                    Gates.Remove(gate.Key);
                }
            }
        }

        _gates.Clear();
    }

    private static Gate Enrol(string key)
    {
        lock (Gates)
        {
            Gate gate = Gates[key] = Gates.GetValueOrDefault(key) ?? new Gate(key);
            gate.Sessions++;
            return gate;
        }
    }

    private sealed class Gate(string key)
    {
        public string Key => key;

        public SemaphoreSlim Turn { get; } = new(1, 1);

        public int Sessions { get; set; }

        public Connection? Abandoned { get; set; }
    }
}
