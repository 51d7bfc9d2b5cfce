using LabCkf.Bench;
using LabCkf.Scpi;

namespace LabCkf.Wiring;

/// <summary>Setters and readers in Python or MATLAB, each under its key, such as "bias.i_v".</summary>
internal static class InstrumentFunctions
{
    private static readonly ExpectedArray Reading = ExpectedArray.Number("one real number") with
    {
        MayBeInfinite = true,
    };

    public static bool IsKey(string seam) => seam.Split('.').Length == 2;

    public static IEnumerable<(string Name, FunctionAuxiliary Instrument)> Of(
        IEnumerable<string> seams,
        FunctionCaller? caller
    ) =>
        from key in seams.Where(IsKey)
        group key.Split('.')[1] by key.Split('.')[0] into names
        select (names.Key, Instrument(names.Key, [.. names], caller!));

    private static FunctionAuxiliary Instrument(string instrument, string[] names, FunctionCaller caller) =>
        new(
            names,
            (name, value, isSafeState) => caller.Call(SetCall($"{instrument}.{name}", value, isSafeState)),
            name => caller.Call(ReadCall($"{instrument}.{name}"))!.Values<double>()[0]
        );

    private static FunctionCall SetCall(string key, double value, bool isSafeState) =>
        new(key, ["value"], Returns: null)
        {
            Arrays = { ["value"] = EngineArray.OfNumber(value) },
            IsSafeState = isSafeState,
            OnBadShot = reason => new LinkFaultException(reason),
        };

    private static FunctionCall ReadCall(string key) =>
        new(key, [], Reading) { OnBadShot = reason => new LinkFaultException(reason) };
}
