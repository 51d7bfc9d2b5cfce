using LabCkf.Wiring;

namespace LabCkf.Api;

/// <summary>What one capture showed while a bench plays.</summary>
public sealed class BenchReading
{
    internal BenchReading(PlayReading reading) =>
        (Problem, SnrDb, CarrierLeakDb, Json) = (
            reading.Problem,
            reading.SnrDb,
            reading.CarrierLeakDb,
            reading.ToJson().ToJsonString()
        );

    /// <summary>Why the capture was rejected. Null if it was not.</summary>
    public string? Problem { get; }

    /// <summary>After the equaliser. Null if the capture could not be equalised.</summary>
    public double? SnrDb { get; }

    /// <summary>The unmodulated carrier against the signal. Null also if the lasers have no offset.</summary>
    public double? CarrierLeakDb { get; }

    /// <summary>All that the command prints for a capture with --json.</summary>
    public string Json { get; }
}
