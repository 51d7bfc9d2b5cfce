using LabCkf.Files;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>
/// Looks at a bench whose run is paused. It only asks questions: whatever 'switch_on_again' and 'set_again' allow, the
/// end of a pause must not bring back light that somebody has taken away.
/// </summary>
internal static class PauseWatch
{
    /// <returns>What is no longer as the run left it, or null.</returns>
    /// <exception cref="ChannelFailedException">A limit is passed, or the retries ran out.</exception>
    public static async Task<string?> LookAsync(BenchSession session, CancellationToken ct)
    {
        Testbed testbed = session.Testbed;
        string? change = null;
        async Task TryAsync()
        {
            testbed.CheckInterlock();
            LightProblem? light = await session.Optics.InspectAsync(ct);
            if (light is not null)
            {
                await session.Optics.RequireWithinLimitsAsync(ct);
            }

            // The next upload would switch the outputs on, and a modulator at its null passes light only then.
            bool isPlaying = await session.Converters.IsPlayingAsync(ct);
            testbed.Outputs.Saw(BenchOutput.Awg, isPlaying || await IsAnyOutputOnAsync(session, ct));
            change = isPlaying ? light?.Description : "an output of the AWG is off";
        }

        try
        {
            await new RetryBudget(testbed).RunAsync(TryAsync, ct);
            return change;
        }
        catch (InstrumentException error)
        {
            throw new ChannelFailedException(error.Message, error);
        }
    }

    private static async Task<bool> IsAnyOutputOnAsync(BenchSession session, CancellationToken ct) =>
        session.Converters.Awg.Channels.Intersect(await session.Testbed.Awg.ReadOutputsOnAsync(ct)).Any();
}
