namespace LabCkf.Wiring;

/// <summary>The keys that the wiring itself reads from a request. Like a file's, they are a promise to users.</summary>
internal static class RequestKey
{
    public const string ExperimentFile = "experiment";
    public const string Out = "out";
    public const string Monitor = "monitor";
    public const string Labels = "labels";
    public const string Attenuations = "attenuations";
    public const string Jobs = "jobs";
    public const string Capture = "capture";
    public const string Sent = "sent";
    public const string Received = "received";

    // These are the experiment file's too.
    public const string Channel = "channel";
    public const string Bench = "bench";
    public const string Recovery = "carrier_recovery";
    public const string Method = "method";
    public const string Receiver = "receiver";
    public const string Objective = "objective";
    public const string Shaping = "shaping";
    public const string Symmetry = "constraints.symmetry";
    public const string Rival = "rival";
    public const string BestPilotSpacing = "best_pilot_spacing";
    public const string Replay = "replay";
    public const string KeepCaptures = "keep_captures";
    public const string MaxCaptures = "max_captures_mb";
    public const string Order = "order";
    public const string Polarisations = "polarisations";
    public const string Seed = "seed";
    public const string Start = "start";
    public const string StartLabels = "start_labels";
    public const string Window = "bps.window";
    public const string Iterations = "stop.iterations";
    public const string Runs = "test.runs";
    public const string Symbols = "test.symbols";
}
