using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The network as <see cref="RampLogits"/>, which score a long frame far more quickly.</summary>
internal static class NetworkRamps
{
    /// <summary>A shorter frame has so few patches that most units bend in each.</summary>
    public const int LeastSymbols = 4096;

    /// <remarks>A leaky ReLU is a line, which goes into the planes, and a ramp.</remarks>
    public static RampLogits Of(NetworkShape shape, ReadOnlySpan<float> weights)
    {
        var ramps = new Ramp[shape.Hidden];
        for (int unit = 0; unit < ramps.Length; unit++)
        {
            ramps[unit] = new Ramp(weights[2 * unit], weights[(2 * unit) + 1], weights[shape.HiddenBiases + unit]);
        }

        var logits = new RampLogits(shape.Order, ramps);
        for (int point = 0; point < shape.Order; point++)
        {
            (double constant, double slopeI, double slopeQ) = (weights[shape.OutputBiases + point], 0, 0);
            for (int unit = 0; unit < ramps.Length; unit++)
            {
                double weight = weights[shape.OutputWeights + (point * shape.Hidden) + unit];
                double leak = NetworkShape.LeakSlope * weight;
                constant += leak * ramps[unit].Offset;
                slopeI += leak * ramps[unit].SlopeI;
                slopeQ += leak * ramps[unit].SlopeQ;
                logits.WeightsOf(unit)[point] = InBits(weight - leak);
            }

            logits.Planes[point] = InBits(constant);
            logits.Planes[logits.RowLength + point] = InBits(slopeI);
            logits.Planes[(2 * logits.RowLength) + point] = InBits(slopeQ);
        }

        return logits;
    }

    private static float InBits(double nats) => (float)(nats * RampLogits.BitsPerNat);
}
