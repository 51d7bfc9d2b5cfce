namespace LabCkf.Runs;

/// <summary>Whoever watches a run. Its methods may be called from any thread, and never throw.</summary>
internal interface IRunObserver
{
    void Report(ChannelEvent message);

    /// <summary>Shows a stage of the work until the result is disposed.</summary>
    /// <param name="poll">Called from another thread, for the fraction done and a few words.</param>
    IDisposable Stage(string name, Func<(double Fraction, string Detail)> poll);
}
