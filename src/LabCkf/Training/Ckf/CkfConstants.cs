namespace LabCkf;

/// <summary>Every tuned number of the default trainer. Distances are for 64 points at unit power.</summary>
/// <remarks>docs/explanation/method.md has the equations. A change here changes seeded results.</remarks>
internal static class CkfConstants
{
    /// <summary>Added to a symmetric start, such as QAM, which is a saddle that no gradient leads away from.</summary>
    public const double StartJitter = 0.02;

    /// <summary>A loss this small cannot be measured, let alone lowered, with an iteration's symbols.</summary>
    public const double SaturatedLossBits = 1e-4;

    /// <summary>How much an iteration sends, and how many iterations there are.</summary>
    public static class Sizes
    {
        /// <summary>Enough to place each point's cloud, and to hold many windows of the phase search.</summary>
        public const int FrameSymbolsPerPoint = 32;
        public const int ShortestUsualFrame = 2048;

        /// <summary>An iteration has room for this many pairs of frames, as far as one query holds them.</summary>
        public const int FewestFramePairs = 4;
        public const int MostFramePairs = 32;

        /// <summary>A probe may lock where the centre would not, so the centre is sent too.</summary>
        public const int ProbePairsPerCentrePair = 3;

        /// <summary>A symmetry saves frames, but some are needed however few the parameters are.</summary>
        public const int GreatestSaving = 4;

        public const int UnguidedIterations = 400;
        public const int SimulatedIterations = 200;

        /// <summary>Each costs an upload, and those after the sixtieth gain only thousandths of a bit.</summary>
        public const int MeasuredIterations = 60;
    }

    /// <summary>The guided update: a damped gradient step with momentum.</summary>
    public static class Guided
    {
        /// <summary>Averages the gradient's noise over about seven iterations.</summary>
        public const double Momentum = 0.85;

        /// <summary>The step's divisor, in units of the loss's curvature. It rises so that the points settle.</summary>
        public const double FirstCaution = 1.5;
        public const double LastCaution = 8;

        /// <summary>For each point. Near a symmetric shape the gradient says where to go, but not how far.</summary>
        public const double LongestStep = 0.012;

        /// <summary>Below this share of the mean probability, a gradient is too noisy for a full step.</summary>
        public const double LeastWeight = 0.2;

        /// <summary>Above this σ² the clouds have merged, and more noise no longer flattens the loss.</summary>
        public const double MergedVariance = 0.1;

        /// <summary>Outside these the curvature no longer follows the loss.</summary>
        public const double LeastCurvedLossBits = 0.05;
        public const double MostCurvedLossBits = 1;

        /// <summary>
        /// Errors of phase beyond this multiple of the radial ones mean that clouds move with their points.
        /// </summary>
        public const double StiffPhaseErrors = 2.5;

        /// <summary>
        /// The loss is then stiffer than σ² says: by this much for each further multiple, up to the most.
        /// </summary>
        public const double StiffnessPerPhaseError = 1.5;
        public const double MostStiffness = 8;

        /// <summary>Wide probes measure more.</summary>
        public static readonly (double Start, double End) Spread = (0.06, 0.04);

        /// <summary>But they do not lock as the centre would.</summary>
        public static readonly (double Start, double End) SpreadWithFalseLocks = (0.03, 0.012);
    }

    /// <summary>The unguided update: a cubature Kalman filter.</summary>
    public static class Unguided
    {
        /// <summary>R over the measurements' own variance. No fixed R suits both AWGN and false locks.</summary>
        public const double FirstNoiseRatio = 2;
        public const double LastNoiseRatio = 50;

        /// <summary>A wide probe locks more easily than the centre. Ending narrow removes that bias.</summary>
        public static readonly (double Start, double End) Spread = (0.06, 0.025);
    }

    /// <summary>How the measured parts of the gradient are averaged.</summary>
    public static class Evidence
    {
        /// <summary>Kept for this share of the iterations so far, so for longer as the points settle.</summary>
        public const double OwnPointShare = 0.03;
        public const double RemainderShare = 0.1;

        /// <summary>A short average corrects the long one where the points have since moved on.</summary>
        public const double RecentMemory = 0.7;

        /// <summary>
        /// An average is looked at in every iteration, and each false alarm moves the points wrongly.
        /// </summary>
        public const double LogOddsAgainstChance = 6;
    }

    /// <summary>Finding false locks in frames, and predicting them from the points.</summary>
    public static class FalseLocks
    {
        /// <summary>Smaller turns are a phase estimate's ordinary jitter.</summary>
        public const double LeastTurnRad = 0.32;

        /// <summary>
        /// A false lock is a run of this many symbols, turned as a whole, of which three are far off.
        /// </summary>
        public const int RunSymbols = 8;

        /// <summary>Far off, in σ². Gaussian noise gets there once in a thousand symbols.</summary>
        public const double OutlierVariances = 7;

        /// <summary>
        /// A windowed receiver is worse near a frame's ends, so one part in this many is left out at each.
        /// </summary>
        public const int EdgeParts = 32;

        /// <summary>They are rare, so what was seen fades slowly.</summary>
        public const double Memory = 0.97;

        /// <summary>
        /// About half a false lock's squared error, counted in advance so that luck is not taken for safety.
        /// </summary>
        public const double PriorEnergy = 15;

        /// <summary>
        /// In σ². An iteration predicted to have more counts for less, or the first ones would outweigh the rest.
        /// </summary>
        public const double UsualEnergy = 0.1;

        /// <summary>They come in bursts, so one iteration can hold this many times the mean.</summary>
        public const double BurstFactor = 10;

        /// <summary>Of what the network receiver pays for them, which changes as it learns.</summary>
        public const double PriceMemory = 0.9;
    }

    /// <summary>The polar grid on which a constellation is compared with turned copies of itself.</summary>
    public static class Grid
    {
        public const int Angles = 144;

        /// <summary>In standard deviations of one axis.</summary>
        public const double RingStep = 0.7;

        /// <summary>The grid cannot resolve clouds tighter than this.</summary>
        public const double LeastVariance = 0.003;

        /// <summary>
        /// In σ: how far the grid reaches past the outermost point, and how far one cloud is followed.
        /// </summary>
        public const double Margin = 2.5;
        public const double CloudReach = 3.5;
    }

    /// <summary>When a link is taken to compress.</summary>
    public static class Bend
    {
        /// <summary>A bend with less energy than this share of σ² costs too little to matter.</summary>
        public const double LeastShareOfNoise = 0.02;

        /// <summary>What it must explain, in variances of one sample. Noise gets there once in 10⁸ fits.</summary>
        public const double LeastEvidence = 37;

        /// <summary>Keeps the terms small where the points cannot tell them apart, as on a ring.</summary>
        public const double Ridge = 0.003;
    }

    /// <summary>Learning the probabilities. Steps and probes are changes of ln p.</summary>
    public static class Odds
    {
        /// <summary>A step of 1 is Blahut and Arimoto's. It falls so that noise averages out.</summary>
        public const double FirstStep = 0.8;
        public const double LastStep = 0.15;

        /// <summary>For each point, so that one burst of false locks cannot undo a run.</summary>
        public const double LongestStep = 0.3;

        /// <summary>The RMS of a probe. It moves the points about as far as a probe of the points does.</summary>
        public const double Tilt = 0.15;

        /// <summary>A probe of this RMS moves a coordinate by at most about 1.</summary>
        public const double TiltPerDistance = 3;

        /// <summary>A point's own gradient counts for half when it rests on this many symbols.</summary>
        public const double HalfTrustSymbols = 16;

        /// <summary>The prior's share of the gradient is small and steady, so a few symbols show it.</summary>
        public const int PriorSymbolsPerPoint = 128;

        /// <summary>Keeps the fit to the probes at zero along a direction in which they did not move.</summary>
        public const double Ridge = 1e-4;

        /// <summary>Below the greatest ln p. Such a point is never sent, but its logarithm is finite.</summary>
        public const double DeepestNats = 50;

        /// <summary>In joint shaping they get one frame in this many, since the points need more.</summary>
        public const int FrameParts = 4;
    }

    /// <summary>The stages of a run that learns probabilities from no start of the user's.</summary>
    public static class Stages
    {
        /// <summary>The exponents tried rise from this by a factor that a few steps can bridge.</summary>
        public const double LeastExponent = 0.3;
        public const double ExponentFactor = 1.6;

        /// <summary>They end this near to the innermost ring's entropy, where little more can change.</summary>
        public const double LastRungBits = 0.1;

        /// <summary>One round cannot rank near neighbours, so this many of the best meet again.</summary>
        public const int Finalists = 4;

        /// <summary>The points stay still for one iteration in this many, and no fewer than a few steps need.</summary>
        public const int StillParts = 12;
        public const int FewestStillIterations = 3;

        /// <summary>The points first move alone, or one that is badly placed would be dropped for good.</summary>
        public const double PointsAloneShare = 0.3;

        /// <summary>A receiver that takes points for their turned copies keeps less than this share.</summary>
        public const double BlindRateShare = 0.75;

        /// <summary>One iteration in this many goes to the comparison, to resolve about 0.005 bit.</summary>
        public const int ComparisonParts = 15;

        /// <summary>Moved points are kept only if, by this many standard errors, they lose less than this.</summary>
        public const double StandardErrors = 2;
        public const double MostLossBits = 0.01;
    }

    /// <summary>The running average that is the result.</summary>
    public static class Result
    {
        /// <summary>It spans the last one in this many of the iterations so far.</summary>
        public const double Parts = 12;

        /// <summary>
        /// The first steps rest on little evidence, so a start that the user gave counts for this many.
        /// </summary>
        public const double StartWorthIterations = 150;
        public const double StartForgottenAfterIterations = 50;

        /// <summary>
        /// Above one iteration's scatter behind phase recovery, so the state has left the start behind.
        /// </summary>
        public const double ClearChangeBits = 0.04;
    }
}
