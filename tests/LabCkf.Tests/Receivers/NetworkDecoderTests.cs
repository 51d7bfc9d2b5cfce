using CsCheck;
using LabCkf.Channels;

namespace LabCkf.Tests;

public class NetworkDecoderTests
{
    private static readonly TestSettings Test = new() { Runs = 3 };

    [Theory]
    [InlineData(4, 0)]
    [InlineData(37, 15)]
    [InlineData(256, 25)]
    public void The_start_is_the_Gaussian_receiver(int order, double snrDb)
    {
        (Frame frame, ReceivedFrame received) = Send(order, snrDb, symbols: 5000);
        FrameScore gaussian = GaussianReceiver.Score(frame.Constellation, frame.Symbols.Span, received);

        var decoder = NetworkDecoder.FromGaussian(frame.Constellation, gaussian.NoiseVariance);

        Assert.Equal(gaussian.CrossEntropyBits, decoder.CrossEntropyBits(frame.Symbols.Span, received), 1e-4);
    }

    [Theory]
    [InlineData(4, -10)]
    [InlineData(7, 8)]
    [InlineData(16, 100)]
    [InlineData(64, 18)]
    public async Task On_AWGN_a_fit_reaches_the_mutual_information_in_one_query(int order, double snrDb)
    {
        var channel = new AwgnChannel(new AwgnSettings { SnrDb = snrDb });
        Constellation qam = Qam.Create(order);

        NetworkDecoder decoder = await DecoderFitting.FitAsync(
            channel,
            qam,
            Test.Symbols,
            seed: 1,
            CancellationToken.None
        );

        Assert.Equal(1, channel.Usage.Queries);
        Score score = await Evaluator.ScoreAsync(channel, qam, Test, seed: 1, decoder, CancellationToken.None);
        Assert.Equal(AwgnQuadrature.Mi(qam, snrDb), score.MiNetwork.Mean, 0.01);
        Assert.InRange(score.MiNetwork.Mean - score.Mi.Mean, -0.003, 0.0005);
    }

    [Fact]
    public void Where_slips_hide_the_quadrant_a_fit_recovers_the_rest()
    {
        // 16-QAM with no noise to speak of but a random quarter turn carries exactly 2 bits, none of which one Gaussian
        // a point can see.
        (Frame frame, ReceivedFrame received) = Send(order: 16, snrDb: 25, symbols: 40_000);
        ushort[] turns = SymbolSequences.Uniform(4, received.Length, seed: 9);
        for (int n = 0; n < received.Length; n++)
        {
            for (int turn = 0; turn < turns[n]; turn++)
            {
                (received.I[n], received.Q[n]) = (-received.Q[n], received.I[n]);
            }
        }

        NetworkDecoder decoder = DecoderFitting.Fit([frame], [received], seed: 1, CancellationToken.None);

        Assert.Equal(2, 4 - decoder.CrossEntropyBits(frame.Symbols.Span, received), 0.02);
    }

    [Fact]
    public async Task On_NLPN_a_fit_beats_the_Gaussian_receiver_within_its_limit_of_symbols()
    {
        var channel = new NlpnChannel(new NlpnSettings { LaunchPowerDbm = 0 });

        NetworkDecoder decoder = await DecoderFitting.FitAsync(
            channel,
            Qam.Create(64),
            Test.Symbols,
            seed: 1,
            CancellationToken.None
        );

        Assert.InRange(channel.Usage.Symbols, 1, 8192 * 64);
        Score score = await Evaluator.ScoreAsync(
            channel,
            Qam.Create(64),
            Test,
            seed: 1,
            decoder,
            CancellationToken.None
        );
        Assert.InRange(score.MiNetwork.Mean, score.Mi.Mean + 1, 6);
    }

    [Fact]
    public async Task A_loaded_decoder_fits_on_to_the_same_bytes_on_any_thread()
    {
        // At 256 points a batch is split between threads, and fits running at once compete for them.
        (Frame frame, ReceivedFrame received) = Send(order: 256, snrDb: 20, symbols: 5000);
        var decoder = NetworkDecoder.FromClusters([frame], [received]);
        decoder.Fit([frame], [received], steps: 3, seed: 1);
        byte[] before = Saved(decoder);

        byte[][] after = await Task.WhenAll(
            Enumerable
                .Range(0, 4)
                .Select(_ =>
                    Task.Run(() =>
                    {
                        var loaded = NetworkDecoder.Load(new BinaryReader(new MemoryStream(before)));
                        loaded.Fit([frame], [received], steps: 5, seed: 2);
                        return Saved(loaded);
                    })
                )
        );

        decoder.Fit([frame], [received], steps: 5, seed: 2);
        Assert.NotEqual(before, Saved(decoder));
        Assert.All(after, bytes => Assert.Equal(Saved(decoder), bytes));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    [InlineData(11)]
    public void A_damaged_header_is_refused(int damagedByte)
    {
        byte[] bytes = Saved(NetworkDecoder.FromGaussian(Qam.Create(4), 0.1));
        bytes[damagedByte] = 0x7F;

        Assert.Throws<InvalidDataException>(() => NetworkDecoder.Load(new BinaryReader(new MemoryStream(bytes))));
    }

    [Fact]
    public void Drawing_takes_every_sample_of_unequal_frames_once_with_its_symbol() =>
        Gen.Select(Gen.Int[1, 50].Array[1, 6], Gen.ULong)
            .SampleSeeded(50, (lengths, seed) =>
            {
                Frame[] frames =
                [
                    .. lengths.Select(
                        (length, frame) =>
                            new Frame(
                                Qam.Create(256),
                                Enumerable.Range(0, length).Select(n => (ushort)(n + frame)).ToArray()
                            )
                    ),
                ];
                ReceivedFrame[] received =
                [
                    .. lengths.Select(
                        (length, frame) =>
                            new ReceivedFrame(
                                [.. Enumerable.Range(0, length).Select(n => (float)n)],
                                [.. Enumerable.Repeat((float)frame, length)]
                            )
                    ),
                ];

                var samples = NetworkSamples.Draw(frames, received, long.MaxValue, seed);

                Assert.Equal(lengths.Sum(), samples.I.Zip(samples.Q).Distinct().Count());
                Assert.Equal(samples.I.Zip(samples.Q, (n, frame) => (ushort)(n + frame)), samples.Symbols);
            });

    private static (Frame Frame, ReceivedFrame Received) Send(int order, double snrDb, int symbols)
    {
        var frame = new Frame(Qam.Create(order), SymbolSequences.Balanced(order, symbols, seed: 1));
        return (frame, new AwgnChannel(new AwgnSettings { SnrDb = snrDb }).Forward(frame, seed: 2));
    }

    private static byte[] Saved(NetworkDecoder decoder)
    {
        using var stream = new MemoryStream();
        decoder.Save(new BinaryWriter(stream));
        return stream.ToArray();
    }
}
