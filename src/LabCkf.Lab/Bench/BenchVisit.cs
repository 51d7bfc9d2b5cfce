using LabCkf.Bench;
using LabCkf.Runs;
using LabCkf.VirtualBench;

namespace LabCkf.Wiring;

/// <summary>What the commands that set a bench up share: they name one, open it and leave it safe.</summary>
internal static class BenchVisit
{
    /// <param name="named">A bench file or "virtual". Null for the request's bench, or else the default file.</param>
    public static Experiment Load(string? named, Request request, LabContext context)
    {
        if (named is not null && request.Find(RequestKey.Bench) is { } again)
        {
            throw new BadInputException($"Both '{named}' and {again.Origin} name the bench. Give one of them.");
        }

        Experiment experiment = ExperimentLoader.Load(request, Purpose.Train, context);
        string bench = experiment.Bench ?? (named is { Length: > 0 } ? named : BenchName.DefaultFile);
        if (BenchName.IsVirtual(bench))
        {
            return experiment with { Bench = Experiment.VirtualBench };
        }

        if (request.Find(SweepFile.SnrKey) is { } snr)
        {
            throw new BadInputException(
                $"{snr.Origin} has no effect on a bench file. It applies to the virtual bench."
            );
        }

        if (named is null && experiment.Bench is null && !File.Exists(bench))
        {
            throw new BadInputException(
                $"There is no {bench} here. Name a bench file or 'virtual', or write one with: labckf bench init"
            );
        }

        return experiment with
        {
            Bench = bench,
        };
    }

    /// <param name="work">Is given the open test-bed, and the seed of its first upload.</param>
    public static async Task<T> RunAsync<T>(
        Experiment experiment,
        LabContext context,
        Func<Testbed, ulong, Task<T>> work,
        CancellationToken cancellation
    )
    {
        BenchRequest request = experiment.ToBenchRequest();
        using VirtualTestBed? simulator = VirtualBenchFile.StartIfAsked(request);
        Testbed testbed = await BenchHost.OpenTestbedAsync(
            request,
            simulator,
            context.Clock,
            context.Observer.Report,
            cancellation
        );
        T result;
        try
        {
            // Whoever comes to a bench that was left live wants it dark, and the work would light it again.
            if (testbed.WasFoundLive)
            {
                throw new ChannelFailedException(
                    "The bench was found live, so nothing was switched on or checked. Run this command again to go on."
                );
            }

            result = await work(testbed, request.ProbeSeed(context.Clock));
        }
        catch (Exception error)
        {
            await testbed.CloseAfterAsync(error);
            throw;
        }

        await testbed.DisposeAsync();
        return result;
    }
}
