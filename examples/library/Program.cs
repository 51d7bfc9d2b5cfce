using LabCkf.Api;
using LibraryExamples;

if (args is ["lab"] or ["lab", _])
{
    await WholeRun.RunAsync(benchFile: args.ElementAtOrDefault(1));
    return 0;
}

if (args is not (["channel"] or ["model" or "loss"] or ["model" or "loss", _]))
{
    Console.Error.WriteLine("Give one of: lab [bench.toml], channel, model [bench.toml], loss [bench.toml]");
    return 2;
}

await using Link link = args switch
{
    ["channel"] => Link.Simulated(OwnChannel.Propagate),
    [_, string benchFile] => await BenchLinks.OpenAsync(benchFile),
    _ => SimulatedLinks.Awgn(snrDb: 10),
};
Training training = args[0] switch
{
    "model" => new Training { Model = new OwnModel() },
    "loss" => new Training { Order = 16, Loss = new OwnLoss() },
    _ => new Training { Order = 16 },
};

TrainingResult result = await training.RunAsync(link);
MeasuredRate rate = await link.ScoreAsync(result.Points);
Console.WriteLine(
    FormattableString.Invariant($"{rate.SlipFreeMeanBits ?? rate.MeanBits:F3} bit/symbol, loss {result.Loss:F4}")
);
return 0;
