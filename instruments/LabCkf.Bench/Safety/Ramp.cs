namespace LabCkf.Bench;

internal static class Ramp
{
    /// <summary>The values to send, in equal steps within the parameter's step and limits.</summary>
    /// <remarks>An instrument found beyond a limit goes straight to it: no value outside is ever sent.</remarks>
    /// <exception cref="BadInputException">The target is beyond a limit. No step has then been given.</exception>
    public static double[] Steps(Parameter parameter, double from, double to)
    {
        parameter.Require(to, "A ramp");
        double start = parameter.Require(Math.Clamp(from, parameter.Min.Value, parameter.Max.Value), "A ramp");
        double stepsNeeded = Math.Abs(to - start) / (parameter.Step ?? double.PositiveInfinity);
        int count = Math.Max(1, (int)Math.Ceiling(stepsNeeded - 1e-9));
        int first = start == from ? 1 : 0;
        IEnumerable<double> onTheWay = Enumerable
            .Range(first, count - first)
            .Select(step => start + ((to - start) * step / count));
        return [.. onTheWay, to];
    }
}
