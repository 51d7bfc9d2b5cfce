using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// A twin with memory: our transmitter, a filter, a curve, a filter, the captured residuals, the equaliser, the
/// carrier's track, and then the real carrier recovery.
/// </summary>
/// <remarks>
/// The second filter, the residuals and the track are the latest capture's, so at its settings the twin gives that
/// capture back. Earlier uploads show the curve at other drives, and how the noise follows the drive.
/// </remarks>
internal sealed class WaveformTwin : ITwin
{
    private const long EqualiserStream = -0xE9;

    private readonly TwinBench _bench;
    private readonly double _unitVolts;
    private readonly DriveResponse _response;
    private readonly OutputFilter _filter;
    private readonly NoiseLaw _noise;
    private readonly ResidualPool _residuals;
    private readonly CarrierTrack _carrier;

    /// <param name="observations">The latest last.</param>
    public WaveformTwin(TwinBench bench, IReadOnlyList<Observation> observations, ulong seed)
    {
        using var scratch = new Scratch();
        (_bench, _unitVolts) = (bench, observations.Max(each => bench.Transmitter.RmsVoltsAt(each.Point)));
        SeenWaveform[] seen =
        [
            .. observations.Select(each => SeenWaveform.Of(bench.Transmitter, each, _unitVolts, scratch)),
        ];
        _response = ResponseSearch.Fit(seen);
        Explanation[] explained = [.. seen.Select(each => each.Explain(_response, scratch))];
        (_filter, _noise) = (explained[^1].Filter, NoiseLaw.Fit(explained));

        IReadOnlyList<Arrival> frames = observations[^1].Frames;
        Signal expected = explained[^1].Expected;
        _carrier = CarrierTrack.Draw(frames, Split(expected, frames), seed);
        var errors = new Signal(new float[expected.Length], new float[expected.Length]);
        foreach (
            (Arrival frame, float[] phaseRad, Signal place) in frames.Zip(_carrier.FramesRad, Split(errors, frames))
        )
        {
            ReceivedFrame turnedBack = KnownPhase.TurnedBack(frame.Samples, phaseRad);
            new Signal(turnedBack.I, turnedBack.Q).CopyTo(place);
        }

        _residuals = new ResidualPool(expected, errors.Subtract(expected));
    }

    public IReadOnlyList<ReceivedFrame> Replay(ChannelQuery query, CancellationToken cancellation)
    {
        using var scratch = new Scratch();
        Played played = _bench.Transmitter.Play(
            _bench.Receiver.OnLine(query),
            query.OperatingPoint,
            _unitVolts,
            scratch
        );
        int length = played.Symbols.Length;
        Oversampled bent = _response.Apply(played.Waveform, Oversampled.In(scratch, length));
        Signal matched = _bench.Transmitter.Pulse.Match(bent, scratch.Signal(length));
        Signal clean = _filter.Apply(matched, scratch.Signal(length));

        // The pool knows the noise's shape at unit power.
        double rms = Math.Sqrt(clean.Slice(played.Inside).MeanPower());
        double noiseScale = _noise.ScaleAt(bent.Slice(played.Inside).MeanPower()) / rms;
        clean.Scale(1 / rms);
        var forTraining = new SeededRandom(SeededRandom.Derive(query.Seed, EqualiserStream));
        var equaliser = TwinEqualiser.Fit(
            clean,
            played.Symbols,
            played.Inside,
            Math.Min(_bench.EqualiserTaps | 1, TwinEqualiser.MostTaps),
            samples => AddNoise(samples, noiseScale, forTraining)
        );
        (float[], float[]) Arrive(int frame, SeededRandom random)
        {
            using var own = new Scratch();
            SymbolRange place = played.Frames[frame];
            Signal noisy = own.Copy(clean.Slice(equaliser.InputOf(place)));
            AddNoise(noisy, noiseScale, random);
            (float[] i, float[] q) = (new float[place.Length], new float[place.Length]);
            equaliser.Apply(noisy, new Signal(i, q));
            _carrier.Turn(new Signal(i, q), random);
            return (i, q);
        }

        return _bench.Receiver.Receive(query, (frame, _, _, random) => Arrive(frame, random), cancellation);
    }

    private static Signal[] Split(Signal joined, IReadOnlyList<Arrival> frames)
    {
        var parts = new Signal[frames.Count];
        for (int n = 0, start = 0; n < parts.Length; start += frames[n++].Length)
        {
            parts[n] = joined.Slice(start, frames[n].Length);
        }

        return parts;
    }

    private void AddNoise(Signal samples, double scale, SeededRandom random)
    {
        using var scratch = new Scratch();
        Signal noisy = scratch.Copy(samples);
        _residuals.AddTo(noisy, random);
        TensorPrimitives.Lerp(samples.I, noisy.I, (float)scale, samples.I);
        TensorPrimitives.Lerp(samples.Q, noisy.Q, (float)scale, samples.Q);
    }
}
