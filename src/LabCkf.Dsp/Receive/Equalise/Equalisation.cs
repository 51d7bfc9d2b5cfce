using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// Equalises one polarisation, to which any other is interference to cancel. After each pass it looks at the error for
/// what another pass could mend, so a clean link takes one.
/// </summary>
internal sealed class Equalisation
{
    private const int MostPasses = 6;
    private const double StrongLeakPower = 0.005;
    private const double StrongImagePower = 0.03;

    /// <summary>The error's excess at the band's edges from which samples between the symbols are taken.</summary>
    private const double LeastEdgeExcess = 0.008;

    /// <summary>Whoever asks for a shorter equaliser wants to see what it leaves.</summary>
    private const int LeastTapsForHalfway = 9;

    private readonly SampledCapture _capture;
    private readonly Upload _sent;
    private readonly ReceiverSettings _settings;

    /// <summary>The output, off the carrier and at unit gain.</summary>
    private readonly Signal _received;

    /// <summary>The sent symbols, less what the stages after the equaliser added in the last pass.</summary>
    private readonly Signal _target;

    /// <summary>What the carrier is followed against: the sent symbols, and any strong leak or image.</summary>
    private readonly Signal _reference;
    private CarrierPhase _carrier;
    private bool _knowsTransmitter;
    private double _targetedPower;

    /// <summary>Faint channels go back to where they were if moving them did harm, and then stay there.</summary>
    private (Synchronisation Found, double ErrorPower)? _beforeMove;
    private bool _movesChannels = true;

    private Equalisation(SampledCapture capture, Upload sent, ReceiverSettings settings, Scratch scratch)
    {
        (_capture, _sent, _settings) = (capture, sent, settings);
        (_target, _reference) = (scratch.Copy(capture.Sent), scratch.Copy(capture.Sent));

        // A polarisation that turns is nearest to its mean in the middle.
        int last = capture.Sent.Length - UploadPlan.PreambleSymbols;
        int start = capture.Channels.Length == 4 ? last / 2 : Math.Clamp(-capture.FirstSymbol, 0, last);
        var stretch = new SymbolRange(start, UploadPlan.PreambleSymbols);
        _received = Equaliser.Combine(capture.Channels, capture.Sent, stretch, scratch.Signal(capture.Sent.Length));
        _carrier = new CarrierPhase(_received, capture.Sent, capture.Usable);
    }

    private bool HasTwoSignals => _sent.Loops.Count > 1 || _capture.Found.Copy is not null;

    /// <param name="scratch">Holds the result's signals.</param>
    public static EqualisedCapture Run(
        FrontEnd frontEnd,
        Synchronisation found,
        Upload sent,
        ReceiverSettings settings,
        Scratch scratch
    )
    {
        var equalisation = new Equalisation(new SampledCapture(frontEnd, found, scratch), sent, settings, scratch);
        Pass pass = equalisation.Equalise();
        for (int passes = 1; passes < MostPasses && equalisation.PrepareAnother(pass); passes++)
        {
            pass = equalisation.Equalise();
        }

        return equalisation.Finish(pass);
    }

    private Pass Equalise()
    {
        using var scratch = new Scratch();
        SymbolRange usable = _capture.Usable;
        var equaliser = Equaliser.Fit(_capture, _target, _carrier, _settings.EqualiserTaps, _sent.Coupling);
        Signal output = equaliser.Apply(scratch.Signal(_received.Length));
        _carrier = new CarrierPhase(output, _reference, usable);
        var transmitter = TransmitterError.Fit(_carrier.Turn(output, -1), _capture.Sent, usable, equaliser.Taps);
        transmitter.Undo(output, _received);

        // The later stages share one allowance of weights, as large as the equaliser's.
        Signal before = _received.CopyTo(output);
        int allowance = Equaliser.Training(usable).Length / Equaliser.SymbolsPerWeight;
        bool turns = TryFollowPolarisation(usable.Length / Equaliser.SymbolsPerWeight / 2);
        allowance /= turns ? 2 : 1;
        if (HasUnequalTributaries(transmitter) && _capture.Halfway.Length > 0)
        {
            // This mends the transmitter's correction, and so says nothing about the equaliser's target.
            before.Subtract(_received);
            allowance -= UnequalTributaries.Correct(equaliser, _carrier, _received, allowance * 2 / 3);
            before.Add(_received);
            Settle();
        }

        using var echoes = new EchoCanceller(equaliser, _carrier, allowance, _settings.EqualiserTaps);
        echoes.Cancel(_received);
        _capture.Sent.CopyTo(_target).Subtract(_received).Add(before);
        if (turns || echoes.Taps.Count > 0)
        {
            Settle();
        }

        int start = Math.Max(usable.Start, echoes.FirstCleanSample);
        var clean = new SymbolRange(start, usable.End - start);
        var wander = ClockWander.Find(_capture, scratch.Difference(_received, _capture.Sent), clean);
        if (wander is { IsSmall: true })
        {
            wander.Mend(_received, _capture);
        }

        return new Pass(equaliser, transmitter, echoes.Taps, turns, wander, clean);
    }

    private static bool HasUnequalTributaries(TransmitterError transmitter) =>
        transmitter.ImagePower > UnequalTributaries.LeastImagePower;

    private bool TryFollowPolarisation(int mostWeights)
    {
        if (_capture.Channels.Length < 4 || _capture.OnlyDistinctStretch() is not null)
        {
            return false;
        }

        using var scratch = new Scratch();
        Signal shortfall = _carrier.Turn(scratch.Difference(_capture.Sent, _received), 1);
        Signal correction = scratch.Signal(_received.Length).Fill(0);
        if (!PolarisationDrift.TryCorrect(_capture, shortfall, mostWeights, correction))
        {
            return false;
        }

        _received.Add(_carrier.Turn(correction, -1));
        return true;
    }

    /// <summary>Follows the carrier again, now that the signal is cleaner, and brings the gain back to 1.</summary>
    private void Settle()
    {
        _carrier = new CarrierPhase(_carrier.Turn(_received, 1), _capture.Sent, _capture.Usable);
        SymbolRange range = Equaliser.Training(_capture.Usable);
        Signal sent = _capture.Sent.Slice(range);
        _carrier.Turn(_received, -1).Scale(sent.Energy() / Correlation.Of(_received.Slice(range), sent, 1)[0].Real);
    }

    /// <summary>Changes whatever the error speaks against, and says whether there was anything.</summary>
    private bool PrepareAnother(Pass pass)
    {
        using var scratch = new Scratch();
        Signal error = scratch.Difference(_received, _capture.Sent);
        double errorPower = error.Slice(pass.Clean).MeanPower();
        if (!double.IsFinite(errorPower))
        {
            return false;
        }

        var spectrum = new ErrorSpectrum(_capture, _carrier.Turn(error, 1).Slice(pass.Clean));
        double[] spurs = _capture.Found.Loop.Repetition is { HasLines: true } ? [] : [.. spectrum.NewSpurs()];
        Array.ForEach(spurs, _capture.AddSpur);
        bool halfway =
            _capture.Halfway.Length == 0
            && _settings.EqualiserTaps >= LeastTapsForHalfway
            && spectrum.EdgeExcess() * errorPower > LeastEdgeExcess * Math.Max(errorPower, 6e-4);

        bool isWorse = errorPower > _beforeMove?.ErrorPower;
        Synchronisation? moved =
            isWorse ? _beforeMove!.Value.Found
            : _movesChannels && _capture.Found.Located.Contains(false) ? LocateFaintChannels()
            : null;
        _movesChannels &= !isWorse;
        _beforeMove = moved is null || isWorse ? null : (_capture.Found, errorPower);
        if (moved is not null || (halfway && HasUnequalTributaries(pass.Transmitter)))
        {
            // The later stages stood in for what the next pass can do properly.
            _capture.Sent.CopyTo(_target);
        }

        bool resamples = moved is not null || pass.Wander is { IsSmall: false } || halfway;
        if (resamples)
        {
            Synchronisation found = moved ?? _capture.Found;
            SymbolClock clock = found.Clock.With(pass.Wander);
            _capture.Resample(found with { Clock = clock }, halfway);
        }

        return LearnTransmitter(pass.Transmitter) | LearnTarget(pass, errorPower) | resamples | spurs.Length > 0;
    }

    private Synchronisation? LocateFaintChannels()
    {
        using var scratch = new Scratch();

        // The error as it was before the later stages, which may have stood in for the channel.
        Signal shortfall = scratch.Copy(_capture.Sent).Scale(2).Subtract(_received).Subtract(_target);
        Signal sent = _carrier.Turn(scratch.Copy(_capture.Sent), 1);
        return new FaintChannels(_capture, sent, HasTwoSignals ? _carrier.Turn(shortfall, 1) : null).Locate();
    }

    /// <summary>Unknown, a leak or an image is noise to the phase estimate; known, it is a pilot.</summary>
    private bool LearnTransmitter(TransmitterError transmitter)
    {
        if (
            _knowsTransmitter
            || !(transmitter.Leak.Power() > StrongLeakPower || transmitter.ImagePower > StrongImagePower)
        )
        {
            return false;
        }

        using var scratch = new Scratch();
        _knowsTransmitter = true;
        Signal asItCame = _carrier.Turn(transmitter.Apply(_received, scratch.Signal(_received.Length)), 1);
        _carrier = new CarrierPhase(asItCame, transmitter.Apply(_capture.Sent, _reference), _capture.Usable);
        return true;
    }

    /// <summary>
    /// What later stages take out was noise to the equaliser's fit, unless its target allowed for it.
    /// </summary>
    private bool LearnTarget(Pass pass, double errorPower)
    {
        SymbolRange range = Equaliser.Training(pass.Clean);
        double power = _target.Slice(range).SquaredDistance(_capture.Sent.Slice(range)) / range.Length;
        bool isNew = power > (2 * _targetedPower) + Math.Max(2 * errorPower, 6e-4);
        _targetedPower = power;
        return isNew;
    }

    private EqualisedCapture Finish(Pass pass)
    {
        Signal sent = _capture.Sent;
        Complex sentMean = sent.Slice(Equaliser.Training(_capture.Usable)).Mean();
        Complex lostMean = pass.Transmitter.LostPartOf(sentMean);
        double arrivedPower = 1 - sentMean.Power() + (sentMean - lostMean).Power();
        double error = _received.Slice(pass.Clean).SquaredDistance(sent.Slice(pass.Clean)) / pass.Clean.Length;
        var responses = ChannelResponses.Of(_capture, _carrier);
        LinkReport link = LinkReporter.Describe(pass, responses, _carrier, error / arrivedPower);
        return new EqualisedCapture(
            _received,
            lostMean,
            sent,
            _capture.FirstSymbol,
            pass.Clean,
            _carrier,
            responses.ArrivalTurns,
            link
        );
    }
}

/// <summary>What one pass over a capture fitted.</summary>
/// <param name="Wander">What was left in the samples. If it is small, it has been mended.</param>
/// <param name="Clean">The samples that every stage has mended.</param>
internal sealed record Pass(
    Equaliser Equaliser,
    TransmitterError Transmitter,
    IReadOnlyList<EchoTaps> Echoes,
    bool PolarisationTurns,
    ClockWander? Wander,
    SymbolRange Clean
);
