using LabCkf.Numerics;

namespace LabCkf;

/// <summary>What the receiver makes of one probe's frame, outside its false locks.</summary>
internal sealed class ProbeScore
{
    /// <param name="decoder">The network to score with, or null for the Gaussian receiver.</param>
    public ProbeScore(ProbeFrame frame, Constellation centre, double noiseVariance, NetworkDecoder? decoder)
    {
        ReadOnlySpan<byte> symbols = frame.SymbolsIn(frame.Locked);
        PointSet samples = frame.SamplesIn(frame.Locked);
        float[] lossBits = GC.AllocateUninitializedArray<float>(symbols.Length);
        SlopeSum = new double[2 * centre.Order];
        if (decoder is null)
        {
            VarianceSlopeSum = LikelihoodSlope.Add(centre.Points, symbols, samples, noiseVariance, lossBits, SlopeSum);
        }
        else
        {
            float[] slopeI = new float[symbols.Length], slopeQ = new float[symbols.Length];
            NetworkKernel.Run(decoder.Shape, decoder.Weights, symbols, samples.I, samples.Q, new NetworkOutputs { LossBits = lossBits, GradientI = slopeI, GradientQ = slopeQ });
            for (int n = 0; n < symbols.Length; n++)
            {
                SlopeSum[2 * symbols[n]] += slopeI[n];
                SlopeSum[(2 * symbols[n]) + 1] += slopeQ[n];
            }

            PointSet astray = frame.SamplesIn(frame.Astray);
            AstrayLossBits = NetworkKernel.Run(decoder.Shape, decoder.Weights, frame.SymbolsIn(frame.Astray), astray.I, astray.Q);
        }

        (PointLossBits, PointEnergy, PointSymbols) = (new double[centre.Order], new double[centre.Order], new int[centre.Order]);
        PointSet points = centre.Points;
        for (int n = 0; n < symbols.Length; n++)
        {
            PointLossBits[symbols[n]] += lossBits[n];
            PointEnergy[symbols[n]] += points.SquaredDistance(symbols[n], samples.I[n], samples.Q[n]);
            PointSymbols[symbols[n]]++;
        }
    }

    /// <summary>The slope of the summed loss, with the channel's errors held.</summary>
    public double[] SlopeSum { get; }

    /// <summary>The loss summed over the symbols sent at each point.</summary>
    public double[] PointLossBits { get; }

    /// <summary>The same for |y − x|².</summary>
    public double[] PointEnergy { get; }

    public int[] PointSymbols { get; }

    /// <summary>The slope of the summed loss against the receiver's σ²; zero for the network.</summary>
    public double VarianceSlopeSum { get; }

    /// <summary>The network's loss summed over the false locks; zero for the Gaussian receiver.</summary>
    public double AstrayLossBits { get; }
}
