using CsCheck;

namespace LabCkf.Testing;

internal static class SeededSampling
{
    /// <summary>The same cases on every run. CsCheck's own seed fixes only the first of them.</summary>
    public static void SampleSeeded<T>(this Gen<T> generator, int cases, Action<T> check)
    {
        var random = new PCG(1, 2026);
        Assert.All([.. Enumerable.Range(0, cases).Select(index => generator.Generate(random, null, out _))], check);
    }

    public static void SampleSeeded<T1, T2>(this Gen<(T1, T2)> generator, int cases, Action<T1, T2> check) =>
        generator.SampleSeeded(cases, values => check(values.Item1, values.Item2));

    public static void SampleSeeded<T1, T2, T3>(
        this Gen<(T1, T2, T3)> generator,
        int cases,
        Action<T1, T2, T3> check
    ) => generator.SampleSeeded(cases, values => check(values.Item1, values.Item2, values.Item3));

    public static void SampleSeeded<T1, T2, T3, T4>(
        this Gen<(T1, T2, T3, T4)> generator,
        int cases,
        Action<T1, T2, T3, T4> check
    ) => generator.SampleSeeded(cases, values => check(values.Item1, values.Item2, values.Item3, values.Item4));

    public static Gen<T> OneOf<T>(params T[] values) => Gen.Int[0, values.Length - 1].Select(index => values[index]);

    /// <summary>Evenly spread, where CsCheck's own doubles favour simple values.</summary>
    public static Gen<double> Between(double least, double most) =>
        Gen.Int[0, 10_000].Select(step => least + ((most - least) * step / 10_000));
}
