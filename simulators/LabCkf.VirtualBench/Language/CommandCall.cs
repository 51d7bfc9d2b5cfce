using System.Globalization;
using System.Text.RegularExpressions;

namespace LabCkf.VirtualBench;

/// <summary>A recognised command with its parameters, read as the types that the command expects.</summary>
internal sealed partial class CommandCall(IReadOnlyList<ProgramArgument> arguments, int channel, DeviceDialect dialect)
{
    private static readonly Dictionary<string, int> Multipliers = new()
    {
        [""] = 0,
        ["T"] = 12,
        ["G"] = 9,
        ["MA"] = 6,
        ["K"] = 3,
        ["M"] = -3,
        ["U"] = -6,
        ["N"] = -9,
        ["P"] = -12,
    };

    public int Channel => channel;

    public int Count => arguments.Count;

    public ProgramArgument this[int index] =>
        index < Count ? arguments[index] : throw DeviceException.MissingParameter();

    public bool Is(int index, string keyword) =>
        index < Count
        && !this[index].IsQuoted
        && new Mnemonic(keyword).Matches(this[index].Text, dialect.PartialMnemonics);

    /// <summary>One of "FIRst|SECond", returned as printed there.</summary>
    public string Keyword(int index, string choices) =>
        this[index].Block is not null
            ? throw DeviceException.DataType()
            : choices.Split('|').FirstOrDefault(choice => Is(index, choice)) ?? throw DeviceException.IllegalValue();

    /// <summary>The number in a parameter such as CHAN2.</summary>
    public int Source(int index, string printed, int channels) =>
        new HeaderPattern(printed).Matches([this[index].Text], dialect.PartialMnemonics, out int? number)
        && number >= 1
        && number <= channels
            ? number.Value
            : throw DeviceException.IllegalValue();

    public bool Flag(int index) => Keyword(index, "ON|OFF|1|0") is "ON" or "1";

    public string Quoted(int index) => this[index].IsQuoted ? this[index].Text : throw DeviceException.DataType();

    public ReadOnlySpan<byte> Block(int index, int bytesPerSample) =>
        this[index].Block is not { } block ? throw DeviceException.DataType()
        : block.Length % bytesPerSample == 0 ? block.Span
        : throw DeviceException.InvalidBlock();

    public long Integer(int index)
    {
        double value = Number(index);
        return Math.Abs(value) < 1e15 ? (long)Math.Round(value) : throw DeviceException.OutOfRange("integer");
    }

    /// <summary>In the base <paramref name="unit"/>, which may follow the number with a multiplier.</summary>
    public double Number(int index, string unit = "")
    {
        Match match = NumberWithSuffix().Match(this[index].Text);
        if (!match.Success || this[index].IsQuoted)
        {
            throw DeviceException.DataType();
        }

        string suffix = match.Groups[2].Value.ToUpperInvariant();
        bool hasUnit = unit.Length > 0 && suffix.EndsWith(unit, StringComparison.Ordinal);
        string multiplier =
            suffix == "MHZ" ? "MA"
            : hasUnit ? suffix[..^unit.Length]
            : suffix;
        if (
            !Multipliers.TryGetValue(multiplier, out int exponent)
            || (suffix.Length > 0 && !hasUnit && !dialect.BareMultipliers)
        )
        {
            throw DeviceException.UnitSuffix();
        }

        double value = double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture);
        value = exponent < 0 ? value / Math.Pow(10, -exponent) : value * Math.Pow(10, exponent);
        return double.IsFinite(value) ? value : throw DeviceException.OutOfRange("not finite");
    }

    [GeneratedRegex(@"^([+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)\s*([A-Za-z/]*)$")]
    private static partial Regex NumberWithSuffix();
}
