using static System.FormattableString;

namespace LabCkf.Wiring;

/// <param name="TestUploads">For the decoder and the final test.</param>
internal sealed record RunForecast(int TrainingUploads, int TestUploads, double SecondsPerUpload)
{
    public double Seconds => (TrainingUploads + TestUploads) * SecondsPerUpload;

    public override string ToString()
    {
        string time =
            Seconds < 90 ? Invariant($"{Seconds:0} seconds")
            : Seconds < 5400 ? Invariant($"{Seconds / 60:0} minutes")
            : Invariant($"{Seconds / 3600:0.0} hours");
        return $"A default run will take about {time}: "
            + Invariant($"{TrainingUploads} uploads to train and {TestUploads} to test, ")
            + Invariant($"at {SecondsPerUpload:0.00} s each.");
    }
}
