using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using LabCkf.Benchmarks;

if (args is ["compare", .. string[] comparisonArguments])
{
    Environment.ExitCode = await MethodComparison.RunAsync(comparisonArguments);
    return;
}

if (args is ["track", .. string[] trackingArguments])
{
    Environment.ExitCode = await TrackingResults.RunAsync(trackingArguments);
    return;
}

if (args is ["readings"])
{
    await SearchReadings.PrintAsync();
    return;
}

if (args is ["time", .. string[] timingArguments])
{
    Environment.ExitCode = await CommandTimes.RunAsync(timingArguments);
    return;
}

// In process, because the code under test is internal and every figure is a ratio within one run.
IConfig config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance).AsDefault());
BenchmarkSwitcher.FromAssembly(typeof(MethodComparison).Assembly).Run(args, config);
