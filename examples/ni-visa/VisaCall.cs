using Ivi.Visa;
using LabCkf.Scpi;

namespace LabCkf.NiVisa;

/// <summary>A blocking call of VISA.NET, as the task that LabCkf expects.</summary>
internal static class VisaCall
{
    /// <summary>A little less than LabCkf's own deadline, so that VISA gives up first.</summary>
    public static int TimeoutMs(TimeSpan timeout) => (int)Math.Max(1, 0.9 * timeout.TotalMilliseconds);

    /// <summary>It gets its own thread, so that a silent instrument cannot starve the pool.</summary>
    public static Task<T> Start<T>(Func<T> call) =>
        Task.Factory.StartNew(
            () => WithPlainFaults(call),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    private static T WithPlainFaults<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception error)
            when (error is IOTimeoutException or NativeVisaException { ErrorCode: NativeErrorCode.Timeout })
        {
            throw new TimeoutException(error.Message, error);
        }
        catch (Exception error) when (error is not InstrumentException)
        {
            // Not only VisaException: NI reports a resource that it cannot reach as a bad argument, for one.
            throw new IOException($"NI-VISA reports: {error.Message.ReplaceLineEndings(" ")}", error);
        }
    }
}
