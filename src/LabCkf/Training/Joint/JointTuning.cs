namespace LabCkf;

/// <summary><see cref="JointSettings"/> with every unset key filled in.</summary>
internal sealed record JointTuning(
    double InitialVariance,
    double ProcessNoise,
    double MeasurementNoise,
    double EncoderInitialVariance,
    double EncoderProcessNoise,
    double RecurrentInitialVariance,
    double RecurrentProcessNoise,
    double DecoderProbeScale,
    bool RotateEncoderProbes,
    int SymbolRepeats,
    double Averaging,
    int BatchSymbols
)
{
    private const int SymbolsPerPoint = 32;

    // Below this many weights, about 32 points, a larger R would only slow the filter.
    private const int LeastScaledSize = 700;

    /// <exception cref="BadInputException">A key does not suit the receiver.</exception>
    public static JointTuning Of(JointSettings settings, JointLayout layout, ChannelCapabilities channel)
    {
        settings.Validate(recurrent: layout.Memory is not null);
        JointTuning unset = settings.Published
            ? Published(layout)
            : Tuned(
                layout,
                mayRepeatSymbols: channel is { CanRepeatNoise: true, HasMemory: false } && layout.Memory is null
            );
        return new JointTuning(
            settings.InitialVariance ?? unset.InitialVariance,
            settings.ProcessNoise ?? unset.ProcessNoise,
            settings.MeasurementNoise ?? unset.MeasurementNoise,
            settings.EncoderInitialVariance ?? settings.InitialVariance ?? unset.EncoderInitialVariance,
            settings.EncoderProcessNoise ?? settings.ProcessNoise ?? unset.EncoderProcessNoise,
            settings.RecurrentInitialVariance ?? unset.RecurrentInitialVariance,
            settings.RecurrentProcessNoise ?? unset.RecurrentProcessNoise,
            settings.DecoderProbeScale ?? unset.DecoderProbeScale,
            settings.RotateEncoderProbes ?? unset.RotateEncoderProbes,
            settings.SymbolRepeats ?? unset.SymbolRepeats,
            settings.Averaging ?? unset.Averaging,
            settings.BatchSymbols ?? unset.BatchSymbols
        );
    }

    public JointSettings FillIn(JointSettings settings, JointLayout layout) =>
        settings with
        {
            InitialVariance = InitialVariance,
            ProcessNoise = ProcessNoise,
            MeasurementNoise = MeasurementNoise,
            EncoderInitialVariance = EncoderInitialVariance,
            EncoderProcessNoise = EncoderProcessNoise,
            RecurrentInitialVariance = layout.Memory is null ? null : RecurrentInitialVariance,
            RecurrentProcessNoise = layout.Memory is null ? null : RecurrentProcessNoise,
            DecoderProbeScale = DecoderProbeScale,
            RotateEncoderProbes = RotateEncoderProbes,
            SymbolRepeats = SymbolRepeats,
            Averaging = Averaging,
            BatchSymbols = BatchSymbols,
        };

    // The paper searches a grid for Q and R; this pair of it suits 64 points.
    private static JointTuning Published(JointLayout layout) =>
        new(
            InitialVariance: 1,
            ProcessNoise: 1e-6,
            MeasurementNoise: 1e-3,
            EncoderInitialVariance: 1,
            EncoderProcessNoise: 1e-6,
            RecurrentInitialVariance: 1e-6,
            RecurrentProcessNoise: 1e-8,
            DecoderProbeScale: 1,
            RotateEncoderProbes: false,
            SymbolRepeats: 1,
            Averaging: 0,
            SymbolsPerPoint * layout.Order
        );

    // A cubature point lies √N deviations out, so dividing by N keeps a probe's width, and R's weight against it, at
    // every order.
    // The encoder's weights start with a power near 4/M.
    private static JointTuning Tuned(JointLayout layout, bool mayRepeatSymbols) =>
        new(
            InitialVariance: 450.0 / Math.Max(layout.Size, LeastScaledSize),
            ProcessNoise: 6.5 / Math.Max(layout.Size, LeastScaledSize),
            MeasurementNoise: 700.0 / Math.Max(layout.Size, LeastScaledSize),
            EncoderInitialVariance: 3.0 / layout.Order / layout.Size,
            EncoderProcessNoise: 7e-4 / layout.Order / layout.Order,
            RecurrentInitialVariance: 1e-3,
            RecurrentProcessNoise: 1e-7,
            DecoderProbeScale: 0.04,
            RotateEncoderProbes: true,
            SymbolRepeats: mayRepeatSymbols ? 4 : 1,
            Averaging: 0.99,
            SymbolsPerPoint * layout.Order
        );
}
