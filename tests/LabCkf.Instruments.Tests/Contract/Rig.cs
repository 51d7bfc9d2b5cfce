using System.Text;
using LabCkf.Bench;
using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

/// <summary>
/// A driver and the instrument behind it. A case is "model protocol", optionally followed by "quirky", "extended" or
/// "as model", or it is "bench": the instrument in the bench file that LABCKF_BENCH names, locked for the test and made
/// safe after it.
/// </summary>
internal sealed class Rig<TRole> : IAsyncDisposable
    where TRole : class, IInstrument
{
    private Testbed _testbed;

    public TRole Driver { get; private set; }

    /// <summary>Null on a real bench.</summary>
    public VirtualInstrument Virtual { get; private set; }

    /// <summary>Null unless on a real bench.</summary>
    public BenchSettings Bench => _testbed?.Settings;

    public static async Task<Rig<TRole>> OpenAsync(string name, LinkOptions link = null, VirtualQuirks quirks = null)
    {
        var rig = new Rig<TRole>();
        try
        {
            await (
                name == Cases.Bench
                    ? rig.OpenBenchAsync()
                    : rig.OpenVirtualAsync(name.Split(' '), link ?? Wire.Patient, quirks)
            );
            return rig;
        }
        catch
        {
            await rig.DisposeAsync();
            throw;
        }
    }

    /// <summary>Runs a test on every case at once, since most of its time is spent waiting for a timeout.</summary>
    public static Task OnEachAsync(IEnumerable<string> cases, LinkOptions link, Func<Rig<TRole>, Task> test) =>
        Task.WhenAll(
            cases.Select(name =>
                Task.Run(async () =>
                {
                    try
                    {
                        await using Rig<TRole> rig = await OpenAsync(name, link);
                        await test(rig);
                    }
                    catch (Exception error)
                    {
                        throw new InvalidOperationException($"Failed on {name}.", error);
                    }
                })
            )
        );

    /// <summary>Makes a fault strike during an operation, which must still succeed.</summary>
    public async Task SurviveAsync(string fault, string onCommand, Func<Task> operation)
    {
        Virtual.LateReplyDelay = 1.2 * Cases.Faulty.Timeout;
        Virtual.Inject(Enum.Parse<VirtualFault>(fault), onCommand);
        await operation();
        Assert.Equal(0, Virtual.Faults.Count);
    }

    /// <summary>Cancels an operation while it waits for a reply that is held back.</summary>
    public async Task CancelAsync(string onQuery, Func<CancellationToken, Task> operation)
    {
        using var cancel = new CancellationTokenSource();
        Virtual.LateReplyDelay = TimeSpan.FromMinutes(10);
        Virtual.Inject(VirtualFault.LateReply, onQuery);
        Task running = operation(cancel.Token);
        await Wire.UntilAsync(() => Virtual.Faults.Count == 0 || running.IsCompleted);
        await cancel.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running);
    }

    /// <summary>Changes settings behind the driver's back.</summary>
    public void AtFrontPanel(string commands)
    {
        int errors = Virtual.Errors.Count;
        _ = new Conversation(Virtual).Receive(Encoding.ASCII.GetBytes(commands), atEnd: true).ToList();
        Assert.Empty(Virtual.Errors.Skip(errors));
    }

    public void AssertOnlyQuestionsWereSent() => Assert.All(Virtual.Commands, command => Assert.Contains('?', command));

    public async Task AssertRefusedUnsentAsync(Func<Task> operation)
    {
        int before = Virtual?.Commands.Count ?? 0;
        await Assert.ThrowsAsync<ValueRefusedException>(operation);
        Assert.Equal(before, Virtual?.Commands.Count ?? 0);
    }

    public async ValueTask DisposeAsync()
    {
        if (_testbed is not null)
        {
            await _testbed.DisposeAsync();
        }
        else if (Driver is not null)
        {
            await Driver.DisposeAsync();
        }

        Virtual?.Dispose();
    }

    private async Task OpenVirtualAsync(string[] words, LinkOptions link, VirtualQuirks quirks)
    {
        Virtual = VirtualInstrument.Start(
            words[0],
            Enum.Parse<VirtualProtocol>(words[1]),
            quirks ?? (words.Contains("quirky") ? Cases.Quirky : null)
        );
        var options = new InstrumentOptions
        {
            Link = link with { CommandTerminator = words[0] == "HA9" ? "\r" : null },
            Model = words.SkipWhile(word => word != "as").ElementAtOrDefault(1),
            ExtendedMemory = words.Contains("extended"),
            LaserUnlockCode = "1234",
        };
        Driver = await DriverCatalog.BuiltIn.OpenAsync<TRole>(Virtual.Resource, options, default);
    }

    private async Task OpenBenchAsync()
    {
        _testbed = await Testbed.OpenAsync(Cases.BenchFile, _ => { }, InstrumentLocks.DefaultFolder, default);
        Driver = new IInstrument[]
        {
            _testbed.Awg,
            _testbed.Scope,
            _testbed.Laser,
            _testbed.Attenuator,
            _testbed.PowerMeter,
        }
            .OfType<TRole>()
            .Single();

        // No test of a single instrument needs light at the receiver.
        await (_testbed.Attenuator?.SetShutterAsync(false, default) ?? Task.CompletedTask);
    }
}
