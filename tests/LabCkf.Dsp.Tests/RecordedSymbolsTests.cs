using System.Numerics;
using CsCheck;
using LabCkf.Numerics;

namespace LabCkf.Dsp.Tests;

public sealed class RecordedSymbolsTests
{
    private const int Count = 8000;
    private static readonly Constellation Qam64 = Qam.Create(64);
    private static readonly ushort[] Indices = SymbolSequences.Uniform(64, Count, 1);
    private static readonly Complex[] Sent = [.. Indices.Select(index => Qam64[index])];
    private static readonly Complex[] Received = Noisy(Sent, 18, 2);

    public static TheoryData<string, string> Faults =>
        new()
        {
            { "late", "3 symbol(s) late. Drop the first 3 received and the last 3 sent." },
            { "early", "2500 symbol(s) early. Drop the first 2500 sent and the last 2500 received." },
            { "conjugate", "mirrored" },
            { "swapped axes, late", "1 symbol(s) late and mirrored" },
            { "dropped", "1 symbol(s) early, and elsewhere they are in place" },
            { "unsettled", "From about symbol 1 to" },
            { "unrelated", "do not follow the sent ones at any delay" },
            { "shorter", "10 symbol(s) early" },
            { "oversampled", "2 samples a symbol" },
            { "offset", "not steady" },
            { "slip", "not steady" },
            { "decisions", "decisions" },
            { "real", "real numbers" },
            { "zeros", "Could not align" },
            { "NaN", "number 8 is not a finite" },
        };

    [Theory]
    [MemberData(nameof(Faults))]
    public void A_faulty_record_is_named_as_such(string fault, string saying)
    {
        Complex[] received = fault switch
        {
            "late" => [.. Received[^3..], .. Received[..^3]],
            "early" => [.. Received[2500..], .. Received[..2500]],
            "conjugate" => [.. Received.Select(Complex.Conjugate)],
            "swapped axes, late" => [0, .. Received[..^1].Select(y => new Complex(y.Imaginary, y.Real))],
            "dropped" => [.. Received[..6000], .. Received[6001..], 0],
            "unsettled" => [.. Noisy(new Complex[600], 0, 3), .. Received[600..]],
            "unrelated" => [.. Enumerable.Reverse(Received)],
            "shorter" => Received[10..],
            "oversampled" => [.. Received.SelectMany(y => new[] { y, y })],
            "offset" => [.. Received.Select((y, n) => y * Turn(0.001 * n))],
            "slip" => [.. Received.Select((y, n) => n < 5000 ? y : y * Complex.ImaginaryOne)],
            "decisions" => [.. Received.Select(y => Sent.Take(1000).MinBy(x => (y - x).Magnitude))],
            "real" => [.. Received.Select(y => (Complex)y.Real)],
            "zeros" => new Complex[Count],
            _ => [.. Received[..7], double.NaN, .. Received[8..]],
        };

        AssertRefused(Sent, received, saying);
    }

    [Theory]
    [InlineData("unsettled", "received symbols at the start are unlike the rest", 128)]
    [InlineData("converging", "received symbols at the start are unlike the rest", 900)]
    [InlineData("transient", "received symbols at the end are unlike the rest", 3)]
    [InlineData("held", "received symbols at the end are unlike the rest", 100)]
    [InlineData("known", "received symbols at the start are unlike the rest", 1000)]
    [InlineData("zero tail", "200 received symbols at the end are zeros", 200)]
    [InlineData("padded", "50 received symbols at the start and 3000 at the end are zeros", 3050)]
    public void Ends_that_are_unlike_the_rest_are_left_out_with_a_warning(string fault, string saying, int leftOut)
    {
        Complex[] received = fault switch
        {
            "unsettled" => [.. Noisy(new Complex[128], 0, 3), .. Received[128..]],
            "converging" =>
            [
                .. Received.Select((y, n) => Sent[n] + ((y - Sent[n]) * (1 + (4 * Math.Exp(-n / 340.0))))),
            ],
            "transient" => [.. Received[..^3], 3, -3, 3],
            "held" => [.. Received[..^100], .. Enumerable.Repeat(Received[^101], 100)],
            "known" => [.. Sent[..1000], .. Received[1000..]],
            "zero tail" => [.. Received[..^200], .. new Complex[200]],
            _ => [.. new Complex[50], .. Received[50..^3000], .. new Complex[3000]],
        };

        var symbols = RecordedSymbols.Check(Sent, received, Qam64, phaseIsLeftIn: false);

        Assert.Contains(saying, Assert.Single(symbols.Warnings), StringComparison.Ordinal);
        Assert.InRange(Count - symbols.Received.Length, 0.8 * leftOut, (1.2 * leftOut) + 5);
        Assert.Equal(
            AwgnQuadrature.Mi(Qam64, 18),
            Evaluator.ScoreRun([symbols.Sent], [symbols.Received], null).Mi.Mean,
            0.06
        );
    }

    [Theory]
    [InlineData("gap", "Symbols 100")]
    [InlineData("bursts", "scattered symbols are far off")]
    [InlineData("known", "next to no noise")]
    public void Odd_symbols_inside_a_record_are_scored_with_a_warning(string fault, string saying)
    {
        Complex[] received = fault switch
        {
            "gap" => [.. Received[..1004], .. new Complex[60], .. Received[1064..]],
            "bursts" => [.. Received.Select((y, n) => n % 1000 < 10 ? -y : y)],
            _ => [.. Received[..4000], .. Sent[4000..4500], .. Received[4500..]],
        };

        var symbols = RecordedSymbols.Check(Sent, received, Qam64, phaseIsLeftIn: false);

        Assert.Contains(saying, Assert.Single(symbols.Warnings), StringComparison.Ordinal);
        Assert.Equal(Count, symbols.Received.Length);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_mean_that_the_received_symbols_lack_is_not_scored_as_noise(bool phaseIsLeftIn)
    {
        Complex[] lopsided = [.. Sent.Select(x => x + 0.3)];

        var lost = RecordedSymbols.Check(lopsided, Received, null, phaseIsLeftIn);
        var kept = RecordedSymbols.Check(lopsided, Noisy(lopsided, 18, 5), null, phaseIsLeftIn);

        Assert.Contains("scored as they arrived", Assert.Single(lost.Warnings), StringComparison.Ordinal);
        Assert.Equal((4, 1), (lost.Sent.Constellation.Symmetry, kept.Sent.Constellation.Symmetry));
        Assert.Equal(18, lost.SnrDb, 0.2);
        Assert.Empty(kept.Warnings);
    }

    [Fact]
    public void Indices_of_another_order_are_refused()
    {
        AssertRefused([.. Indices.Select(index => (Complex)Qam64.Labels[index])], Received, "another order");
        AssertRefused(
            [.. Indices.Select(index => (Complex)(index is 20 or 21 ? 41 - index : index))],
            Received,
            "another order"
        );
    }

    [Fact]
    public void Probabilistic_shaping_is_refused()
    {
        Complex[] shaped = [.. Sent.Where((x, n) => x.Magnitude < 1.1 || n % 2 == 0)];

        AssertRefused(shaped, Noisy(shaped, 18, 4), "equally likely");
    }

    [Fact]
    public void Sound_records_pass_at_any_order_SNR_length_and_gain() =>
        Gen.Select(
                SeededSampling.OneOf(4, 8, 16, 32, 64, 128, 256),
                SeededSampling.Between(3, 40),
                Gen.Int[600, 6000],
                Gen.ULong
            )
            .SampleSeeded(150, (order, snrDb, count, seed) =>
            {
                Constellation points = seed % 2 == 0 ? Qam.Create(order) : Ipm.Create(order);
                Complex[] sent = [.. SymbolSequences.Uniform(order, count, seed).Select(index => points[index])];
                Complex gain = Math.Pow(10, (int)(seed % 9) - 4) * Turn(seed % 7);

                var symbols = RecordedSymbols.Check(
                    [.. sent.Select(x => 3 * x)],
                    [.. Noisy(sent, snrDb, seed + 1).Select(y => gain * y)],
                    points,
                    phaseIsLeftIn: false
                );

                Assert.Empty(symbols.Warnings);
                Assert.Equal(snrDb, symbols.SnrDb, 0.8);
                Assert.InRange(((symbols.Gain / gain) - 1).Magnitude, 0, 0.1);
            });

    [Fact]
    public void Nonlinear_phase_and_compression_are_scored_and_not_refused()
    {
        Complex[] distorted = [.. Received.Select(y => y * (1 - (0.08 * y.Power())) * Turn(0.3 * y.Power()))];

        Assert.InRange(RecordedSymbols.Check(Sent, distorted, Qam64, phaseIsLeftIn: false).SnrDb, 10, 15);
    }

    [Theory]
    [InlineData(0.002)]
    [InlineData(0.3)]
    public void With_the_phase_left_in_only_the_level_and_the_offset_are_taken_off(double turnRad)
    {
        var symbols = RecordedSymbols.Check(
            Sent,
            [.. Received.Select((y, n) => 0.2 * y * Turn(1 + (turnRad * n)))],
            Qam64,
            phaseIsLeftIn: true
        );

        Assert.Equal(18, symbols.SnrDb, 0.3);
        Assert.All([0, Count / 2, Count - 1], n =>
            Assert.InRange(
                (new Complex(symbols.Received.I[n], symbols.Received.Q[n]) - (Received[n] * Turn(1))).Magnitude,
                0,
                0.08
            )
        );
    }

    [Fact]
    public void A_record_without_noise_is_scored_with_a_warning() =>
        Assert.Contains(
            "no noise",
            Assert.Single(RecordedSymbols.Check(Sent, Sent, null, phaseIsLeftIn: false).Warnings),
            StringComparison.Ordinal
        );

    private static void AssertRefused(Complex[] sent, Complex[] received, string saying) =>
        Assert.Contains(
            saying,
            Assert
                .Throws<BadInputException>(() => RecordedSymbols.Check(sent, received, Qam64, phaseIsLeftIn: false))
                .Message,
            StringComparison.Ordinal
        );

    private static Complex Turn(double rad) => Complex.FromPolarCoordinates(1, rad);

    private static Complex[] Noisy(Complex[] sent, double snrDb, ulong seed)
    {
        var random = new SeededRandom(seed);
        return
        [
            .. sent.Select(x =>
                x
                + (Math.Sqrt(Math.Pow(10, -snrDb / 10) / 2) * new Complex(random.NextGaussian(), random.NextGaussian()))
            ),
        ];
    }
}
