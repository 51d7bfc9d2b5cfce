using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// Sparse pilots give a coarse phase, and soft decisions on the data refine it. It cannot slip a cycle.
/// </summary>
/// <remarks>It is told neither the noise nor the linewidth, and reads none of the symbols that were sent.</remarks>
internal sealed class PilotRecovery(RecoverySettings settings) : ICarrierRecovery
{
    private const int FinePasses = 3;
    private const double LeastNoiseVariance = 1e-7;

    // What the data say of the phase, as a share of a pilot's. The floor keeps a pass from overshooting.
    private const double LeastDataInformation = 0.02;

    private readonly PilotLayout _layout = new(settings.PilotSpacing);

    public static RecoveryKind Kind { get; } =
        new("pilots", settings => new PilotRecovery(settings))
        {
            SendsPilots = true,
            IdleKeys = ["window", "test_phases"],
        };

    public double DataShare => _layout.DataShare;

    public Frame OnLine(Frame frame) => _layout.Insert(frame);

    public ReceivedFrame RecoverInPlace(
        Frame frame,
        float[] i,
        float[] q,
        bool isTest,
        ReadOnlySpan<float> truePhaseRad = default
    )
    {
        int spacing = _layout.Spacing;
        Complex[] pilots = PilotLayout.Pilots(_layout.PilotsAmong(i.Length));
        Complex[] seen =
        [
            .. pilots.Select((x, k) => new Complex(i[k * spacing], q[k * spacing]) * Complex.Conjugate(x)),
        ];

        // No error of phase can raise the radial error, which holds half of the noise.
        double noiseVariance = Math.Max(LeastNoiseVariance, 2 * seen.Average(z => Math.Pow(z.Magnitude - 1, 2)));
        double stepVariance = PhaseWalk.StepVariance(seen, spacing, noiseVariance / 2);
        double[] pilotRad = new double[seen.Length];
        PhaseWalk.Follow(seen, stepVariance * spacing, noiseVariance / 2, pilotRad);

        var line = new Line(i, q, pilotRad, spacing, stepVariance);
        line.Follow(noiseVariance, dataInformation: 0);
        for (int pass = 0; pass < FinePasses; pass++)
        {
            noiseVariance = line.Refine(frame.Constellation, noiseVariance);
        }

        return new ReceivedFrame(PilotAidedFrame.Data<float>(i, spacing), PilotAidedFrame.Data<float>(q, spacing))
        {
            DataShare = DataShare,
        };
    }

    /// <summary>The samples of a frame and its pilots, kept turned back by the latest estimate of the phase.</summary>
    private sealed class Line(float[] i, float[] q, double[] pilotRad, int spacing, double stepVariance)
    {
        private readonly double[] _removedRad = new double[i.Length];
        private readonly double[] _phaseRad = new double[i.Length];
        private readonly double[] _precision = new double[i.Length];
        private readonly float[] _scratchI = new float[i.Length];
        private readonly float[] _scratchQ = new float[i.Length];

        /// <summary>One step of Fisher scoring on the likelihood of the phase.</summary>
        /// <returns>σ² as the soft decisions show it.</returns>
        public double Refine(Constellation constellation, double noiseVariance)
        {
            double squaredError = SoftDecisions.Means(
                constellation.Points,
                new(i, q),
                noiseVariance,
                _scratchI,
                _scratchQ
            );

            // Im(y·x̂*) is σ²/2 times the gradient of a sample's log-likelihood against its phase.
            double sumOfSquares = 0;
            for (int n = 0; n < i.Length; n++)
            {
                _phaseRad[n] = (q[n] * _scratchI[n]) - (i[n] * _scratchQ[n]);
                sumOfSquares += n % spacing == 0 ? 0 : _phaseRad[n] * _phaseRad[n];
            }

            double information = Math.Max(LeastDataInformation, 2 * sumOfSquares / (i.Length * noiseVariance));
            for (int n = 0; n < i.Length; n++)
            {
                _phaseRad[n] = _removedRad[n] + (_phaseRad[n] / information);
            }

            Follow(noiseVariance, information);
            return Math.Max(LeastNoiseVariance, squaredError / i.Length);
        }

        /// <summary>
        /// Smooths the data's measurements of the phase with the pilots', and turns the samples to suit.
        /// </summary>
        public void Follow(double noiseVariance, double dataInformation)
        {
            Array.Fill(_precision, dataInformation * 2 / noiseVariance);
            for (int pilot = 0; pilot < pilotRad.Length; pilot++)
            {
                (_phaseRad[pilot * spacing], _precision[pilot * spacing]) = (pilotRad[pilot], 2 / noiseVariance);
            }

            PhaseWalk.Smooth(_phaseRad, _precision, stepVariance);
            for (int n = 0; n < i.Length; n++)
            {
                _scratchI[n] = (float)(_phaseRad[n] - _removedRad[n]);
                _removedRad[n] = _phaseRad[n];
            }

            Rotation.Apply(_scratchI, -1 / MathF.Tau, i, q);
        }
    }
}
