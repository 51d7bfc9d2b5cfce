using System.Numerics;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// A constellation and whatever its run recorded, gathered in memory for MATLAB, NumPy and spreadsheets. The names are
/// a promise to users.
/// </summary>
internal sealed class RunExport
{
    /// <summary>The array that holds run.json, by which an export is known.</summary>
    public const string ManifestName = "run_json";

    private const string BundleName = "run";

    private readonly List<NumericArray> _arrays = [];
    private readonly List<(string Name, Action<string> Write)> _csvFiles = [];
    private readonly List<string> _notes = [];

    /// <param name="runFolder">Null for a constellation that has no run.</param>
    public RunExport(Constellation constellation, string? runFolder)
    {
        AddConstellation(constellation);
        if (runFolder is null)
        {
            return;
        }

        RunManifest manifest = RunManifest.Read(runFolder);
        if (!manifest.IsCompleted)
        {
            _notes.Add($"{runFolder} has not finished. This is its last checkpoint.");
        }

        if (manifest.IsForetold)
        {
            _arrays.Add(NumericArray.Integers(TwinBasis.Key, [1]));
            _notes.Add($"{runFolder} was made on a twin. Its rates, samples and decoder are foretold, not measured.");
        }

        AddDecoder(
            TestDecoder.Load(runFolder),
            ReadCloud(Path.Combine(runFolder, RunFolder.CloudName), constellation.Order)
        );
        AddEvents(runFolder, EventLog.IterationKind, "curve");
        AddEvents(runFolder, EventLog.ReferenceKind, "reference");
        AddHistory([
            .. ConstellationHistory.Read(runFolder).Where(entry => entry.Constellation.Order == constellation.Order),
        ]);
        AddTuned(JsonArrays.Of(manifest.Tuned?.ToJson()));
        AddFigures(manifest.IsForetold ? TwinBasis.Key : "result", manifest.Results);
        AddFigures("result_x", manifest.Results?.PerPolarisation?.X);
        AddFigures("result_y", manifest.Results?.PerPolarisation?.Y);

        // The default encoder escapes all but ASCII, which MAT-file readers agree on.
        _arrays.Add(NumericArray.Text(ManifestName, manifest.ToJson().ToJsonString()));
    }

    /// <summary>Each file's name, and what writes it to a path.</summary>
    public IEnumerable<(string Name, Action<string> Write)> Files =>
        [
            ($"{BundleName}.mat", path => ArrayWriter.Write(path, _arrays)),
            ($"{BundleName}.npz", path => ArrayWriter.Write(path, _arrays)),
            .. _csvFiles,
        ];

    public IReadOnlyList<string> Notes => _notes;

    private static IEnumerable<NumericArray> Prefixed(string prefix, IEnumerable<NumericArray> arrays) =>
        arrays.Select(array => array with { Name = prefix + array.Name });

    private void AddCsv(string name, params NumericArray[] columns) =>
        _csvFiles.Add(($"{name}.csv", path => ArrayWriter.Write(path, columns)));

    private void AddConstellation(Constellation constellation)
    {
        IReadOnlyList<int> labels = constellation.Labels ?? [];
        int bitCount = labels.Count == 0 ? 0 : BitOperations.Log2((uint)labels.Count);
        NumericArray[] labelling =
        [
            NumericArray.Integers(LabelSearch.ExportedName, labels.Select(label => (long)label)),
            NumericArray
                .Integers(
                    "bits",
                    labels.SelectMany(label =>
                        Enumerable.Range(1, bitCount).Select(place => (long)(label >> (bitCount - place)) & 1)
                    )
                )
                .Reshaped(labels.Count, bitCount),
        ];
        _arrays.AddRange([
            NumericArray.ComplexVector(PointSearch.ExportedName, constellation.ToPoints()),
            NumericArray.Vector(
                "probabilities",
                Enumerable.Range(0, constellation.Order).Select(constellation.ProbabilityOf)
            ),
            .. labelling,
        ]);
        _csvFiles.Add(
            (ConstellationCsv.FileName, path => AtomicFile.WriteText(path, ConstellationCsv.Format(constellation)))
        );
        if (labels.Count > 0)
        {
            AddCsv("labels", labelling);
        }
    }

    // The samples are only there to look at and to check against, so their loss must not hold back the rest.
    private ReceivedCloud? ReadCloud(string path, int order)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        try
        {
            using var file = ArrayFile.Open(path, ConstellationFile.Limits);
            double[] Column(string name) => file.Read(file.Find(name)).Real;
            (double[] sent, double[] i, double[] q) = (Column("index"), Column("i"), Column("q"));
            return
                sent.Length == i.Length
                && i.Length == q.Length
                && sent.All(index => double.IsInteger(index) && index >= 0 && index < order)
                ? new ReceivedCloud(
                    [.. sent.Select(index => (ushort)index)],
                    [.. i.Select(value => (float)value)],
                    [.. q.Select(value => (float)value)]
                )
                : throw new BadInputException($"{path} does not hold samples of {order} points.");
        }
        catch (BadInputException error)
        {
            _notes.Add($"The received samples are left out. {error.Message}");
            return null;
        }
    }

    private void AddDecoder(TestDecoder? decoder, ReceivedCloud? cloud)
    {
        if (cloud is not null)
        {
            NumericArray[] samples =
            [
                NumericArray.Integers("sent", cloud.Symbols.Select(symbol => (long)symbol)),
                NumericArray.ComplexVector("received", [.. cloud.I.Zip(cloud.Q, (i, q) => new Complex(i, q))]),
            ];
            _arrays.AddRange(samples);
            AddCsv("samples", samples);
        }

        if (decoder is null)
        {
            _notes.Add(
                "The run has no decoder to export. To fit one: labckf evaluate RUN --receiver network --out DIR"
            );
            return;
        }

        _arrays.Add(NumericArray.Text("decoder", SettingKey.NameOf(decoder.Plain.Kind)));
        AddWeights("", decoder.Plain);
        if (decoder.SlipFree is { } slipFree)
        {
            AddWeights("slip_free_", slipFree);
        }

        if (cloud is not null)
        {
            _arrays.Add(
                NumericArray.Scalar(
                    "cross_entropy_bits",
                    decoder.Plain.CrossEntropyBits(cloud.Symbols, new ReceivedFrame(cloud.I, cloud.Q))
                )
            );
        }
    }

    private void AddWeights(string prefix, ILearnedDecoder decoder)
    {
        foreach (NamedArray weights in decoder.Arrays())
        {
            NumericArray array = NumericArray
                .Vector(prefix + weights.Name, weights.Values.Select(value => (double)value))
                .Reshaped(weights.Rows, weights.Columns);
            _arrays.Add(array);
            AddCsv($"decoder_{array.Name}", array);
        }
    }

    private void AddEvents(string runFolder, string kind, string name)
    {
        NumericArray[] columns = JsonArrays.Columns(
            EventLog.Read(Path.Combine(runFolder, RunFolder.EventsName)).Where(line => line["kind"]?.ToString() == kind)
        );
        if (columns.Length > 0)
        {
            _arrays.AddRange(Prefixed($"{name}_", columns));
            AddCsv(name, columns);
        }
    }

    private void AddHistory(HistoryEntry[] history)
    {
        if (history is [var first, ..])
        {
            NumericArray[] columns =
            [
                NumericArray.Integers("iteration", history.Select(entry => entry.Iteration)),
                NumericArray
                    .ComplexVector("points", [.. history.SelectMany(entry => entry.Constellation.ToPoints())])
                    .Reshaped(history.Length, first.Constellation.Order),
            ];
            _arrays.AddRange(Prefixed("history_", columns));
            AddCsv("history", columns);
        }
    }

    private void AddFigures(string prefix, ScoreResult? score)
    {
        foreach ((string key, Estimate figure) in score?.Figures ?? [])
        {
            _arrays.AddRange(Prefixed($"{prefix}_{key}_", JsonArrays.Of(figure.ToJson())));
        }
    }

    private void AddTuned(NumericArray[] values)
    {
        if (values.Length > 0)
        {
            _arrays.AddRange(Prefixed("tuned_", values));
            AddCsv("tuned", [.. values.Select(value => value.Shape is [] ? value : value.Reshaped(1, value.Length))]);
        }
    }
}
