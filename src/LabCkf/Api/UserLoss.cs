using static System.FormattableString;

namespace LabCkf.Api;

internal sealed class UserLoss(IFrameLoss loss) : ILoss
{
    public double Of(Constellation constellation, ReadOnlySpan<ushort> symbols, ReceivedFrame received)
    {
        double value = loss.Measure(new SentFrame(new Frame(constellation, symbols.ToArray())), received.ToSamples());

        // The filter measures its square root.
        return value >= 0 && double.IsFinite(value)
            ? value
            : throw new BadInputException(
                Invariant($"The loss returned {value}. It must be finite and not negative: ")
                    + "shift it so that the best conceivable is zero."
            );
    }
}
