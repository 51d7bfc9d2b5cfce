using Ivi.Visa;
using LabCkf.Scpi;
using NationalInstruments.Visa;

namespace LabCkf.NiVisa;

/// <summary>Opens any message-based resource through NationalInstruments.Visa.</summary>
public sealed class NiVisaProvider : ITransportProvider
{
    private const string InstallRemedy = "Install the 64-bit NI-VISA, and the driver of the instrument's interface.";

    public NiVisaProvider()
    {
        // Without this file VISA.NET is reported to end the process, with an exception that nobody can catch.
        string sharedComponents = Path.Combine(Environment.SystemDirectory, "visaConfMgr.dll");
        if (NeedsRuntime && OperatingSystem.IsWindows() && !File.Exists(sharedComponents))
        {
            throw new InstrumentSetupException($"{sharedComponents} is missing. {InstallRemedy}");
        }
    }

    /// <summary>False where the tests have compiled a stand-in for NI's types into this assembly.</summary>
    private static bool NeedsRuntime => typeof(ResourceManager).Assembly != typeof(NiVisaProvider).Assembly;

    public async Task<ITransport> ConnectAsync(string resource, LinkOptions options, CancellationToken ct)
    {
        Task<NiVisaTransport> opening = VisaCall.Start(() => Open(resource, options));
        try
        {
            return await opening.WaitAsync(ct);
        }
        catch (OperationCanceledException)
        {
            // Opening cannot be interrupted, and a session left open would keep a serial line from the next try.
            _ = opening.ContinueWith(
                late => late.Result.DisposeAsync().AsTask(),
                CancellationToken.None,
                TaskContinuationOptions.OnlyOnRanToCompletion,
                TaskScheduler.Default
            );
            throw;
        }
    }

    private static NiVisaTransport Open(string resource, LinkOptions options)
    {
        ResourceManager? manager = null;
        IVisaSession? session = null;
        try
        {
            manager = new ResourceManager();
            session = manager.Open(resource, AccessModes.None, VisaCall.TimeoutMs(options.Timeout));
            return session is IMessageBasedSession messages
                ? new NiVisaTransport(manager, messages, options.BaudRate)
                : throw new InstrumentSetupException($"'{resource}' takes no commands. Check the address.");
        }
        catch (Exception error)
        {
            session?.Dispose();
            manager?.Dispose();
            if (SetupProblem(error, resource) is { } problem)
            {
                throw new InstrumentSetupException(problem, error);
            }

            throw;
        }
    }

    private static string? SetupProblem(Exception error, string resource) =>
        error switch
        {
            NativeVisaException { ErrorCode: NativeErrorCode.InvalidResourceName } =>
                $"NI-VISA does not accept '{resource}'. Copy the address from NI MAX.",
            NativeVisaException { ErrorCode: NativeErrorCode.LibraryNotFound }
            or DllNotFoundException
            or TypeInitializationException =>
                $"NI-VISA cannot open '{resource}': a library is missing. {InstallRemedy}",
            _ => null,
        };
}
