namespace LabCkf.VirtualBench;

/// <summary>Settings: each is a command that stores a value and the query that returns it.</summary>
internal abstract partial class VirtualDevice
{
    private readonly List<Action> _resets = [];

    protected virtual string Spell(Mnemonic keyword) => keyword.Short;

    protected virtual string Spell(bool flag) => flag ? "1" : "0";

    /// <summary>State with no command of its own.</summary>
    protected DeviceSetting<T> Hold<T>(Func<int, T> initial)
    {
        var setting = new DeviceSetting<T>(initial);
        _resets.Add(setting.Reset);
        return setting;
    }

    protected DeviceSetting<bool> Flag(string header, bool initial) => Flag(header, Hold(_ => initial));

    protected DeviceSetting<bool> Flag(string header, DeviceSetting<bool> setting)
    {
        On(header, 1, call => setting.Request(call.Channel, call.Flag(0)));
        Ask(header, call => Spell(setting[call.Channel]));
        return setting;
    }

    /// <summary>One of "FIRst|SECond", held as printed there. The first is the initial value.</summary>
    protected DeviceSetting<string> Choice(string header, string choices, Func<int, string>? initial = null)
    {
        DeviceSetting<string> setting = Hold(initial ?? (_ => choices.Split('|')[0]));
        On(header, 1, call => setting.Request(call.Channel, call.Keyword(0, choices)));
        Ask(header, call => Spell(new Mnemonic(setting[call.Channel])));
        return setting;
    }

    protected DeviceSetting<double> Count(string header, double initial, double min, double max) =>
        Number(
            header,
            Hold(_ => initial),
            _ => new NumberRange(min, max, initial),
            "",
            value => Whole((long)Math.Round(value))
        );

    protected DeviceSetting<double> Number(string header, double initial, double min, double max, string unit) =>
        Number(header, Hold(_ => initial), _ => new NumberRange(min, max, initial), unit);

    protected DeviceSetting<double> Number(
        string header,
        DeviceSetting<double> setting,
        Func<int, NumberRange> range,
        string unit,
        Func<double, string>? format = null
    )
    {
        format ??= Real;
        On(header, 1, call =>
            setting.Request(
                call.Channel,
                range(call.Channel).Named(call) ?? Within(range(call.Channel), call.Number(0, unit))
            )
        );
        Ask(
            header,
            call =>
                format(
                    call.Count == 0
                        ? setting[call.Channel]
                        : range(call.Channel).Named(call) ?? throw DeviceException.IllegalValue()
                ),
            optional: 1
        );
        return setting;
    }

    protected double Within(NumberRange range, double value)
    {
        double nearest = Math.Clamp(value, range.Min, range.Max);
        return Dialect.ClampsSilently || Math.Abs(value - nearest) <= 1e-8 * Math.Abs(nearest)
            ? nearest
            : throw DeviceException.OutOfRange(
                FormattableString.Invariant($"{value} is not within {range.Min} to {range.Max}")
            );
    }

    protected readonly record struct NumberRange(double Min, double Max, double Default)
    {
        public double? Named(CommandCall call) =>
            call.Is(0, "MINimum") ? Min
            : call.Is(0, "MAXimum") ? Max
            : call.Is(0, "DEFault") ? Default
            : null;
    }
}
