using System.Collections.Concurrent;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using LabCkf.Dsp;

namespace LabCkf.Bench.Tests;

/// <summary>A virtual bench with a bench file for it. Uploads are kept short, so that tests are quick.</summary>
internal sealed class Rig : IAsyncDisposable
{
    /// <summary>A few iterations and a small test, at an order that locks at once.</summary>
    public const string ShortRun = "--order 4 --iterations 3 --runs 2 --symbols 3000";

    private readonly TempFolder _folder = new();
    private readonly ConcurrentQueue<ChannelEvent> _events = new();
    private Testbed _testbed;

    public Rig(VirtualBenchSettings settings = null, VirtualQuirks quirks = null)
    {
        // Ports are used again, and locks and notes go by the port, so no other test's may be in sight.
        InstrumentLocks.DefaultFolder = _folder["locks"];
        Bench = VirtualBenchFile.Start(
            settings ?? new VirtualBenchSettings(),
            quirks ?? new VirtualQuirks { SettlingTime = TimeSpan.Zero }
        );
        Text = VirtualBenchFile.Text(Bench);
        Set("awg", "max_samples = 32768").Set("recovery", "light_poll_s = 0.01", "retry_wait_s = 0");
    }

    public VirtualTestBed Bench { get; }

    public string Text { get; set; }

    public BenchSession Session { get; private set; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    public Action<ChannelEvent> OnEvent { get; set; }

    /// <summary>Saves the file as it now stands.</summary>
    public string FilePath
    {
        get
        {
            File.WriteAllText(_folder["bench.toml"], Text);
            return _folder["bench.toml"];
        }
    }

    public bool IsSafe =>
        !Enumerable.Range(1, Bench.Awg.Awg.Channels).Any(Bench.Awg.Awg.IsOutputOn)
        && Bench.Laser?.Laser.IsOn != true
        && Bench.Attenuator?.Attenuator.IsOpen != true;

    /// <summary>Whether a child's guardian is still at work.</summary>
    public bool IsGuarded => Directory.Exists(this["locks"]) && Directory.GetFiles(this["locks"], "*.guard").Length > 0;

    public string this[string name] => _folder[name];

    /// <summary>Tests must not meet the locks of real work on this PC, even those with no rig.</summary>
    [ModuleInitializer]
    public static void UseOwnLockFolder()
    {
        var locks = new TempFolder();
        Environment.SetEnvironmentVariable("LABCKF_LOCK_DIR", locks.Root);
        AppDomain.CurrentDomain.ProcessExit += (_, _) => locks.Dispose();
    }

    public static ChannelQuery Query(int frames, int symbols, ulong seed, int order = 16) =>
        new(
            [
                .. Enumerable
                    .Range(0, frames)
                    .Select(n => new Frame(
                        Qam.Create(order),
                        SymbolSequences.Uniform(order, symbols, (seed * 1000) + (ulong)n)
                    )),
            ],
            seed
        )
        {
            IsTest = true,
        };

    /// <summary>Commands that are more than questions.</summary>
    public static string[] Settings(VirtualInstrument instrument) =>
        [.. instrument.Commands.Where(command => !command.Contains('?') && command != "*CLS")];

    /// <summary>The numbers sent in commands that match.</summary>
    public static double[] Sent(VirtualInstrument instrument, string header) =>
        [
            .. instrument
                .Commands.Select(command => Regex.Match(command, header + @" ([-+0-9.E]+)"))
                .Where(match => match.Success)
                .Select(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)),
        ];

    public string[] Events(string kind) =>
        [.. _events.Where(each => SettingKey.NameOf(each.Kind) == kind).Select(each => each.Message)];

    /// <summary>Puts "key = value" lines in a table, in place of any with those keys.</summary>
    public Rig Set(string table, params string[] lines)
    {
        foreach (string line in lines)
        {
            Text = Regex
                .Replace(Text, $@"(?<=\[{table}\]\n(.+\n)*){line.Split(' ')[0]} = .*\n", "")
                .Replace($"[{table}]\n", $"[{table}]\n{line}\n");
        }

        return this;
    }

    public async Task<BenchChannel> OpenAsync(int window = 40, RecoveryKind recovery = null, BenchDsp dsp = null)
    {
        var file = BenchFile.Load(FilePath);
        _testbed = await Testbed.OpenAsync(file, Report, InstrumentLocks.DefaultFolder, null, Clock, default);
        Session = await BenchSession.StartAsync(_testbed, dsp ?? BenchDsp.Of(file.Settings.Signal), 1, default);
        var choice = new RecoveryChoice(recovery ?? BlindPhaseSearch.Kind, new() { WindowSymbols = window });
        return await Session.OpenChannelAsync(choice, null, default);
    }

    public Task<Outcome> RunAsync(string words, string output = "out") =>
        Labckf.RunAsync(words, "--bench", FilePath, "--out", this[output]);

    public async Task CloseAsync()
    {
        Session?.Dispose();
        await (_testbed?.DisposeAsync() ?? default);
    }

    public async ValueTask DisposeAsync()
    {
        using (_folder)
        using (Bench)
        {
            await CloseAsync();
            await Labckf.UntilAsync(() => !IsGuarded);
        }
    }

    private void Report(ChannelEvent message)
    {
        _events.Enqueue(message);
        OnEvent?.Invoke(message);
    }
}
