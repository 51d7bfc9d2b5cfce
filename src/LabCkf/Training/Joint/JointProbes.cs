using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// One iteration's 2N cubature points: the few frames that they need, and what each point then predicts.
/// </summary>
/// <remarks>
/// Only the first 2M pairs move the encoder. Frames 2i and 2i + 1 are pair i's, and the last frame is the centre's,
/// which every point that moves the decoder alone would have sent.
/// </remarks>
internal sealed class JointProbes
{
    private readonly JointLayout _layout;
    private readonly FullCovarianceFilter _filter;
    private readonly float _decoderScale;
    private readonly Matrix32? _rotation;
    private readonly Matrix32 _encoderOffsets;

    /// <param name="filter">With its points drawn.</param>
    public JointProbes(JointLayout layout, FullCovarianceFilter filter, JointTuning tuning, ulong seed)
    {
        (_layout, _filter, _decoderScale) = (layout, filter, (float)tuning.DecoderProbeScale);
        _encoderOffsets = filter.Offsets.Block(0, 0, layout.EncoderSize, layout.Size);
        if (tuning.RotateEncoderProbes)
        {
            _rotation = Rotation(layout.EncoderSize, seed);
            Matrix32 alongAxes = _encoderOffsets;
            _encoderOffsets = new Matrix32(layout.EncoderSize, layout.Size);
            MatrixProduct.Add(_encoderOffsets, 1, _rotation.Value, alongAxes);
        }
    }

    public static int FrameCount(JointLayout layout) => (2 * layout.EncoderSize) + 1;

    /// <summary>
    /// A Hartley matrix, which is orthogonal and nearly flat at any size, with its columns shuffled and their signs
    /// drawn.
    /// </summary>
    public static Matrix32 Rotation(int size, ulong seed)
    {
        var random = new SeededRandom(seed);
        int[] frequencies = [.. Enumerable.Range(0, size)];
        random.Shuffle<int>(frequencies);
        var rotation = new Matrix32(size, size);
        for (int column = 0; column < size; column++)
        {
            double scale = ((2 * random.Next(2)) - 1) / Math.Sqrt(size);
            for (int row = 0; row < size; row++)
            {
                (double sin, double cos) = double.SinCosPi(2.0 * (row * frequencies[column] % size) / size);
                rotation[row, column] = (float)(scale * (sin + cos));
            }
        }

        return rotation;
    }

    public Frame[] Frames(ushort[] symbols) =>
        [
            .. Enumerable
                .Range(0, 2 * _layout.EncoderSize)
                .Select(frame => new Frame(_layout.Constellation(Point(frame / 2, frame % 2 == 0 ? 1 : -1)), symbols)),
            new Frame(_layout.Constellation(_filter.State), symbols),
        ];

    /// <summary>Fills the filter's predictions.</summary>
    /// <returns>The centre's mean cross-entropy in bits.</returns>
    public double Predict<T>(ushort[] symbols, IReadOnlyList<ReceivedFrame> received, CancellationToken cancellation)
        where T : unmanaged, ILanes<T>
    {
        float[] centre = new float[symbols.Length];
        ReceivedFrame equalisedCentre = _layout.Equalise(_filter.State, received[^1]);
        JointDecoderPass<T>.Measure(_layout, _filter.State, symbols, equalisedCentre, centre);
        var shared = new OutputLayerPass<T>(_layout, _filter.State, symbols, equalisedCentre);
        void Measure(int pair, int side, Span<float> roots)
        {
            float[] point = Point(pair, 1 - (2 * side));
            ReceivedFrame samples =
                pair >= _layout.HiddenStart
                    ? equalisedCentre
                    : _layout.Equalise(point, received[pair < _layout.EncoderSize ? (2 * pair) + side : ^1]);
            JointDecoderPass<T>.Measure(_layout, point, symbols, samples, roots);
        }

        // A job is one pair before the output layer, or several within it.
        int[][] jobs =
        [
            .. Enumerable.Range(0, _layout.OutputStart).Chunk(1),
            .. Enumerable
                .Range(_layout.OutputStart, _layout.Size - _layout.OutputStart)
                .Chunk(OutputLayerPass<T>.MostPairs),
        ];
        Workers.Run(jobs.Length, (long)_layout.Size * _layout.Size * symbols.Length, job =>
        {
            if (cancellation.IsCancellationRequested)
            {
                return;
            }

            int first = jobs[job][0];
            Matrix32 Rows(Matrix32 all) => all.Block(first, 0, jobs[job].Length, all.Columns);
            Matrix32 plus = Rows(_filter.Predictions.PlusRows);
            Matrix32 minus = Rows(_filter.Predictions.MinusRows);
            if (first >= _layout.OutputStart)
            {
                int firstClass = (first - _layout.OutputStart) / _layout.WeightsPerClass;
                shared.Measure(Rows(_filter.Offsets), _decoderScale, firstClass, plus, minus);
            }
            else
            {
                Measure(first, 0, plus.Row(0));
                Measure(first, 1, minus.Row(0));
            }

            if (first >= _layout.EncoderSize && _decoderScale != 1)
            {
                Extrapolate(centre, plus);
                Extrapolate(centre, minus);
            }
        });
        cancellation.ThrowIfCancellationRequested();
        if (_rotation is { } rotation)
        {
            TurnBack(rotation, symbols.Length);
        }

        return TensorPrimitives.SumOfSquares<float>(centre) / (symbols.Length * Math.Log(2));
    }

    // From the nearer points that were measured, out to the cubature points along straight lines.
    private void Extrapolate(float[] centre, Matrix32 roots)
    {
        for (int row = 0; row < roots.Rows; row++)
        {
            TensorPrimitives.Lerp(centre, roots.Row(row), 1 / _decoderScale, roots.Row(row));
        }
    }

    private float[] Point(int pair, float sign)
    {
        float[] point = new float[_layout.Size];
        bool movesEncoder = pair < _layout.EncoderSize;
        TensorPrimitives.MultiplyAdd(
            movesEncoder ? _encoderOffsets.Row(pair) : _filter.Offset(pair),
            movesEncoder ? sign : sign * _decoderScale,
            _filter.State,
            point
        );
        return point;
    }

    // Turning the pairs' differences back to the factor's own columns gives the rotated points' C and S, and keeps the
    // factor triangular.
    private void TurnBack(Matrix32 rotation, int batchSymbols)
    {
        Matrix32 rotated = new(rotation.Rows, batchSymbols),
            turnedBack = new(rotation.Rows, batchSymbols);
        for (int pair = 0; pair < rotation.Rows; pair++)
        {
            TensorPrimitives.Subtract(
                _filter.Predictions.Plus(pair),
                _filter.Predictions.Minus(pair),
                rotated.Row(pair)
            );
        }

        MatrixProduct.Add(turnedBack, 0.5f, rotation, rotated, ProductForm.TransposeA);
        for (int pair = 0; pair < rotation.Rows; pair++)
        {
            Span<float> plus = _filter.Predictions.Plus(pair),
                minus = _filter.Predictions.Minus(pair),
                middle = rotated.Row(pair);
            TensorPrimitives.AddMultiply(plus, minus, 0.5f, middle);
            TensorPrimitives.Add(middle, turnedBack.Row(pair), plus);
            TensorPrimitives.Subtract(middle, turnedBack.Row(pair), minus);
        }
    }
}
