namespace LabCkf;

/// <summary>One coordinate of the tuner's state.</summary>
internal sealed record TunedQuantity(string Name, double Min, double Max, double Probe)
{
    public bool IsWhole { get; init; }

    public double Clamp(double value) => Math.Clamp(value, Min, Max);

    /// <summary>The nearest centre whose probes both stay within the bounds.</summary>
    public double ProbeCentre(double value) => Math.Max(Min + Probe, Math.Min(Max - Probe, value));

    /// <summary>To a tenth of a probe or finer, which an instrument can take and a person can read.</summary>
    public double Round(double value) => Clamp(Math.Round(value, IsWhole ? 0 : Decimals) + 0.0);

    private int Decimals => Math.Clamp(1 - (int)Math.Floor(Math.Log10(Probe)), 0, 15);
}

/// <summary>
/// Lays what is tuned out as a vector: the settings, which are slow, and then the pre-distortion, which can change from
/// frame to frame.
/// </summary>
internal sealed class TuningSpace
{
    private readonly PredistortionSettings? _predistortion;
    private readonly OperatingPoint _given;

    /// <param name="given">Where the settings start. Whatever else it holds stays as it is.</param>
    public TuningSpace(
        IReadOnlyList<TunedSetting> settings,
        PredistortionSettings? predistortion,
        OperatingPoint given,
        Parameters? parameters = null
    )
    {
        (_predistortion, _given) = (predistortion, given);
        SlowCount = settings.Count;
        IEnumerable<TunedQuantity> fast = predistortion is not { } shape
            ? []
            :
            [
                .. Enumerable
                    .Range(1, shape.CurveTerms)
                    .Select(term => new TunedQuantity(
                        $"the curve's term {term}",
                        -shape.CurveLimit,
                        shape.CurveLimit,
                        shape.CurveProbe
                    )),
                .. Enumerable
                    .Range(1, shape.FirTaps / 2)
                    .Select(tap => new TunedQuantity(
                        $"the FIR's tap {tap}",
                        -shape.FirLimit,
                        shape.FirLimit,
                        shape.FirProbe
                    )),
            ];
        Quantities =
        [
            .. settings.Select(setting => new TunedQuantity(
                setting.Key,
                setting.Min,
                setting.Max,
                setting.ProbeOrDefault
            )
            {
                IsWhole = parameters?.Find(setting.Key)?.IsWhole == true,
            }),
            .. fast,
        ];
    }

    public IReadOnlyList<TunedQuantity> Quantities { get; }

    public int SlowCount { get; }

    public int FastCount => Quantities.Count - SlowCount;

    /// <summary>The settings as given, and no pre-distortion.</summary>
    public double[] Start =>
        [.. Quantities.Select((quantity, k) => k < SlowCount ? quantity.Clamp(_given.Settings[quantity.Name]) : 0)];

    public OperatingPoint ValuesAt(double[] position)
    {
        var settings = _given.Settings.ToDictionary();
        for (int k = 0; k < SlowCount; k++)
        {
            settings[Quantities[k].Name] = Quantities[k].Round(position[k]);
        }

        return new OperatingPoint(settings, PredistortionAt(position));
    }

    public Predistortion? PredistortionAt(double[] position) =>
        _predistortion is null
            ? _given.Predistortion
            : Predistortion.From(
                position.AsSpan(SlowCount, _predistortion.CurveTerms),
                position.AsSpan(SlowCount + _predistortion.CurveTerms)
            );
}
