using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>The values from <paramref name="Min"/> to <paramref name="Max"/>, both included.</summary>
public readonly record struct ValueRange(double Min, double Max)
{
    /// <summary>False for NaN.</summary>
    public bool Contains(double value) => value >= Min && value <= Max;

    /// <summary>Throws <see cref="ValueRefusedException"/> unless the value is in the range.</summary>
    /// <param name="value">The value about to be sent.</param>
    /// <param name="what">Names the instrument and the setting, as in "N7764A attenuation".</param>
    /// <param name="unit">Follows each number in the message.</param>
    public void Require(double value, string what, string unit)
    {
        if (!Contains(value))
        {
            throw new ValueRefusedException(
                Invariant($"{what}: {value:G10} {unit} is out of range, so it was not sent. Choose from {this} {unit}.")
            );
        }
    }

    public override string ToString() => Invariant($"{Min:G10} to {Max:G10}");
}
