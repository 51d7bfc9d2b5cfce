namespace LabCkf;

/// <summary>A training method as users name it. Its settings are a table of the experiment file.</summary>
internal sealed record Method(string Name, object Defaults, Func<TrainingSetup, object, ITrainer> Create)
{
    public string Table => Name.Replace('-', '_');

    /// <summary>It can train for GMI and keep a symmetry or a peak limit.</summary>
    public bool CanShape { get; init; }

    /// <summary>Its loss is always that of a network of its own, which holds any recurrent equaliser too.</summary>
    public bool OwnsDecoder { get; init; }

    /// <summary>It stalls on a channel that cannot repeat its noise, so on a bench it trains only on a twin.</summary>
    public bool NeedsRepeatedNoise { get; init; }

    /// <summary>Refuses, before any channel is opened, what the method cannot do.</summary>
    public Action<object, MethodUse> Check { get; init; } = (_, _) => { };

    public static Method Of<TSettings>(string name, Func<TrainingSetup, TSettings, ITrainer> create)
        where TSettings : class, new() =>
        new(name, new TSettings(), (setup, settings) => create(setup, (TSettings)settings));
}

/// <summary>What is known of a training before its channel is open.</summary>
/// <param name="IsMeasured">The channel is a bench or an outside program.</param>
internal sealed record MethodUse(bool IsRecurrent, bool IsMeasured);
