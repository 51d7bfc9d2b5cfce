using LabCkf.Bench;

namespace LabCkf.Cli.Tests;

/// <summary>The binary formats, on files that scope_formats.py lays out.</summary>
public sealed class ScopeFormatTests(ScopeFormatTests.Saves files) : IClassFixture<ScopeFormatTests.Saves>
{
    [PeerTheory("python:scipy", "python:h5py")]
    [InlineData("rigol1.bin", 1)]
    [InlineData("rigol3.bin", 1)]
    [InlineData("old1.000 old2.000", 2)]
    [InlineData("v1.wfm v2.wfm", 1)]
    [InlineData("frames.wfm summary.wfm", 3)]
    [InlineData("iq.wfm", 1)]
    [InlineData("long.isf short.isf", 1)]
    [InlineData("all.isf", 1)]
    [InlineData("codes.h5", 1)]
    [InlineData("volts.h5", 1)]
    [InlineData("segments.h5", 12)]
    [InlineData("complex.sigmf-meta", 1)]
    [InlineData("real.sigmf-data", 1)]
    [InlineData("framed.sigmf-meta", 2)]
    [InlineData("archive.sigmf", 1)]
    [InlineData("channels.mat", 1)]
    [InlineData("struct-array.mat", 1)]
    [InlineData("nested.mat", 1)]
    [InlineData("gigahertz.npz", 1)]
    [InlineData("nanoseconds.npz", 1)]
    public void Every_format_gives_the_same_volts_and_rate(string names, int segments)
    {
        SavedTrace[] traces = [.. names.Split(' ').Select(Saved).SelectMany(ScopeFile.Load)];

        Assert.Equal(
            [Volts(37), Volts(59)],
            traces.Select(trace => trace.Segments.SelectMany(volts => volts).ToArray())
        );
        Assert.All(traces, trace => Assert.Equal(segments, trace.Segments.Count));
        Assert.All(traces, trace => Assert.Equal(25, trace.IntervalSeconds.Value * 1e12, 1e-5));
    }

    [PeerFact("python:scipy", "python:h5py")]
    public void Rates_that_disagree_give_none() =>
        Assert.Null(ScopeFile.Load(Saved("two-rates.mat"))[0].IntervalSeconds);

    [PeerTheory("python:scipy", "python:h5py")]
    [InlineData("unfilled.bin", "firmware")]
    [InlineData("future.trc", "template LECROY_3_0")]
    [InlineData("peaks.wfm", "peak-detect")]
    [InlineData("peaks.isf", "peak-detect")]
    [InlineData("peaks.h5", "peak-detect")]
    [InlineData("spectrum.wfm", "no analogue waveform against time")]
    [InlineData("ascii.isf", "in ASCII")]
    [InlineData("other.wfm", "Rigol's .wfm")]
    [InlineData("other.h5", "not a Keysight waveform file")]
    [InlineData("huge.h5", "more than 67108864 samples")]
    [InlineData("changed.sigmf-meta", "checksum")]
    [InlineData("cut.sigmf-meta", "do not fit their datatype")]
    [InlineData("typeless.sigmf-meta", "'complex64' is not a SigMF datatype")]
    [InlineData("elsewhere.sigmf-meta", "never opened")]
    [InlineData("nan.sigmf-meta", "not finite")]
    [InlineData("alone.sigmf-data", "alone.sigmf-meta is missing")]
    [InlineData("broken.sigmf-meta", "core:datatype")]
    public void What_cannot_be_used_is_refused_by_its_cause(string name, string saying) =>
        Assert.Contains(
            saying,
            Assert.Throws<BadInputException>(() => ScopeFile.Load(Saved(name))).Message,
            StringComparison.Ordinal
        );

    [PeerTheory("python:scipy", "python:h5py")]
    [InlineData("rigol3.bin", 200)]
    [InlineData("old1.000", 150)]
    [InlineData("frames.wfm", 840)]
    [InlineData("all.isf", 150)]
    [InlineData("codes.h5", int.MaxValue)]
    [InlineData("archive.sigmf", int.MaxValue)]
    public async Task A_damaged_file_is_read_or_refused(string name, int headerBytes)
    {
        byte[] whole = File.ReadAllBytes(Saved(name));
        Assert.Throws<BadInputException>(() => ScopeFile.Read(new MemoryStream(whole[..(whole.Length / 2)]), name));

        await Corruption.EachAsync(300, random =>
        {
            using var damaged = new MemoryStream(Corruption.OfBytes(whole, random, headerBytes));
            if (Record.Exception(() => ScopeFile.Read(damaged, name)) is { } error)
            {
                Assert.True(error is BadInputException, error.ToString());
                Assert.StartsWith(name, error.Message, StringComparison.Ordinal);
            }

            return Task.CompletedTask;
        });
    }

    private static float[] Volts(int step) =>
        [.. Enumerable.Range(0, 1200).Select(n => (((n * step % 101) - 50) / 64f) + 0.25f)];

    private string Saved(string name) => files[name];

    public sealed class Saves : IDisposable
    {
        private readonly Lazy<TempFolder> _folder = new(() =>
        {
            var folder = new TempFolder();
            string script = Path.Combine(Repository.Root, "tests", "LabCkf.Cli.Tests", "Recorded", "scope_formats.py");
            PeerScript.Python(folder, File.ReadAllText(script));
            return folder;
        });

        public string this[string name] => _folder.Value[name];

        public void Dispose()
        {
            if (_folder.IsValueCreated)
            {
                _folder.Value.Dispose();
            }
        }
    }
}
