using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;
using LabCkf.Numerics;

namespace LabCkf.Benchmarks;

/// <summary>
/// The user's own copy of another project's optimiser, driven by Peers/train_NAME.py. Its time is that of both
/// processes.
/// </summary>
internal sealed record PeerMethod(string Name, string Colour) : ComparedMethod(Name, Colour)
{
    private const string PythonVariable = "LABCKF_PEERS_PYTHON";
    private const long WarmUpSymbols = 4096;
    private const int WarmUpSeed = 99;
    private static readonly string[] ThreadVariables = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"];

    /// <summary>Names the folder that holds the peer's package, if that is not installed.</summary>
    public string? FolderVariable { get; init; }

    public override string? Missing =>
        File.Exists(Python)
            ? null
            : $"Set {PythonVariable} to the path of a Python that can import it."
                + (FolderVariable is null ? "" : $" {FolderVariable} may name the folder that holds its package.");

    private static string? Python => Environment.GetEnvironmentVariable(PythonVariable);

    public override bool RunsOn(ComparisonLink link) => link == ComparisonLink.Bps;

    public override async IAsyncEnumerable<Trained> TrainAsync(ComparisonLink link)
    {
        using Process python = Start();
        using StreamWriter input = python.StandardInput;
        await RunAsync(python, link, WarmUpSymbols, WarmUpSeed);
        foreach ((long budget, int seed) in Runs)
        {
            yield return await RunAsync(python, link, budget, seed);
        }

        input.Close();
        await python.WaitForExitAsync();
    }

    private static void Send<T>(Process python, T message) =>
        python.StandardInput.WriteLine(JsonSerializer.Serialize(message, JsonSerializerOptions.Web));

    /// <summary>Sends a frame of the same symbols for each candidate, and scores it as the test would.</summary>
    private static async Task<double[]> CrossEntropiesBitsAsync(IChannel channel, Message asked, SeededRandom random)
    {
        ushort[] symbols = SymbolSequences.Balanced(ComparisonLink.Order, asked.FrameSymbols, random.NextUInt64());
        double[] coordinates = MemoryMarshal.Cast<byte, double>(asked.Candidates).ToArray();
        Frame[] frames =
        [
            .. coordinates.Chunk(2 * ComparisonLink.Order).Select(each => new Frame(new Constellation(each), symbols)),
        ];
        var query = new ChannelQuery(frames, random.NextUInt64()) { RepeatNoise = asked.RepeatNoise };
        IReadOnlyList<ReceivedFrame> received = await channel.SendAllAsync(query, CancellationToken.None);
        return new TrainingReceiver(ReceiverKind.Gaussian).CrossEntropiesBits(frames, received);
    }

    private Process Start()
    {
        string script = Path.Combine(AppContext.BaseDirectory, "Comparison", "Peers", $"train_{Name}.py");
        var start = new ProcessStartInfo(Python!, ["-B", script])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        foreach (string variable in ThreadVariables)
        {
            start.Environment[variable] = "1";
        }

        if (FolderVariable is not null)
        {
            start.Environment["PYTHONPATH"] = Environment.GetEnvironmentVariable(FolderVariable);
        }

        return Process.Start(start)!;
    }

    private async Task<Trained> RunAsync(Process python, ComparisonLink link, long budget, int seed)
    {
        IChannel channel = link.Open();
        double[] qam = Qam.Create(ComparisonLink.Order).Coordinates.ToArray();
        double start = CpuSeconds;
        Send(
            python,
            new
            {
                Link = ComparisonLink.BpsSettings,
                Start = qam,
                Symbols = budget,
                Seed = seed,
            }
        );

        Message message;
        for (int query = 0; (message = Receive(python)).Candidates is not null; query++)
        {
            var random = new SeededRandom(SeededRandom.Derive((ulong)seed, query));
            Send(python, await CrossEntropiesBitsAsync(channel, message, random));
        }

        double spent = CpuSeconds - start + message.CpuSeconds;
        var result = new Constellation(message.Coordinates);
        return new Trained(budget, seed, result, message.Symbols, message.Queries, spent);
    }

    private Message Receive(Process python)
    {
        string line = python.StandardOutput.ReadLine()
            ?? throw new BadInputException($"Python stopped with the error above. Can {Python} import {Name}?");
        return JsonSerializer.Deserialize<Message>(line, JsonSerializerOptions.Web)!;
    }

    /// <summary>Either candidates for our simulator to score, or a run's result.</summary>
    private sealed record Message(
        byte[]? Candidates,
        int FrameSymbols,
        bool RepeatNoise,
        double[]? Coordinates,
        long Symbols,
        long Queries,
        double CpuSeconds
    );
}
