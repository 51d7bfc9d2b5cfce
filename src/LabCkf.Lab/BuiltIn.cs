using LabCkf.Channels;
using LabCkf.Dsp;
using LabCkf.External;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>What users choose by name. A new one is one line here. The first of a list is the default.</summary>
internal static class BuiltIn
{
    public static Catalog Catalog { get; } =
        new(
            Channels:
            [
                BpsChannel.Kind,
                AwgnChannel.Kind,
                NlpnChannel.Kind,
                FibreChannel.Kind,
                ExternalChannel.Kind,
                FunctionChannel.Kind(caller: null),
                TwinSettings.Kind,
            ],
            Methods:
            [
                CkfTrainers.Method,
                JointTrainer.Method,
                BackpropTrainer.Method,
                SpsaTrainer.Method,
                ReinforceTrainer.Method,
            ],
            Recoveries:
            [
                BlindPhaseSearch.Kind,
                PilotRecovery.Kind,
                BlockPhaseSearch.Kind,
                FunctionRecovery.Kind(caller: null),
            ]
        )
        {
            Metrics = [.. StandardMetrics.All],
        };
}
