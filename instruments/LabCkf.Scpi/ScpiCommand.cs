using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace LabCkf.Scpi;

/// <summary>
/// The text of a command. Write it as one interpolated string: its numbers then ignore the PC's regional
/// format and keep every digit, and a <see cref="bool"/> becomes 1 or 0.
/// </summary>
[InterpolatedStringHandler]
public readonly struct ScpiCommand(int literalLength, int formattedCount)
{
    private readonly StringBuilder _text = new(literalLength + 8 * formattedCount);

    public static implicit operator ScpiCommand(string text)
    {
        var command = new ScpiCommand(text.Length, 0);
        command.AppendLiteral(text);
        return command;
    }

    public void AppendLiteral(string text)
    {
        // A line break would end the command early and start another.
        if (text.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            throw new ValueRefusedException(
                $"'{WireText.Excerpt(text)}' was not sent: a command takes printable ASCII only."
            );
        }

        _text.Append(text);
    }

    public void AppendFormatted<T>(T value, string? format = null) =>
        AppendLiteral(
            value switch
            {
                double number when !double.IsFinite(number) => throw NotFinite(),
                float number when !float.IsFinite(number) => throw NotFinite(),
                bool flag => flag ? "1" : "0",
                IFormattable formattable => formattable.ToString(format, CultureInfo.InvariantCulture),
                _ => value?.ToString() ?? "",
            }
        );

    public override string ToString() => _text.ToString();

    private ValueRefusedException NotFinite() => new($"'{_text}' was not sent: its value is not a finite number.");
}
