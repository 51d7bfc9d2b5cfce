using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>The seams that functions in Python or MATLAB have taken, each under its keyword.</summary>
internal sealed class UserFunctions
{
    /// <summary>What an experiment calls a channel or a carrier recovery that is a function.</summary>
    public const string ChoiceName = "function";

    public const string Channel = "channel",
        Loss = "loss",
        Recovery = "recovery",
        Receiver = "receiver",
        Play = "play",
        Capture = "capture";

    private static readonly string[] Seams = [Channel, Loss, Recovery, Receiver, Play, Capture];

    private readonly IReadOnlyDictionary<string, string> _names;
    private readonly FunctionCaller? _caller;

    /// <param name="names">The name of the function at each seam.</param>
    public UserFunctions(IReadOnlyDictionary<string, string> names, FunctionCaller? caller)
    {
        (_names, _caller) = (names, caller);
        IEnumerable<string> words = names.Keys.SelectMany(seam => seam.Split('.')).Select(Spelling.Plain);
        if (words.FirstOrDefault(word => word is "laser" or "shutter" or "attenuator") is { } role)
        {
            throw new BadInputException(
                $"A function cannot be the {role}, since that must be within reach when your program has died. "
                    + "Name the instrument in the bench file."
            );
        }

        if (names.Keys.Except(Seams).FirstOrDefault(seam => !InstrumentFunctions.IsKey(seam)) is { } other)
        {
            throw new BadInputException(
                $"'{other}' cannot be a function. These can: {string.Join(", ", Seams)}, "
                    + "and a key in 'instruments' such as 'bias.i_v'."
            );
        }
    }

    public static UserFunctions None { get; } = new(new Dictionary<string, string>(), caller: null);

    /// <summary>A sentence on the hardware that we cannot make safe. Null if no function can have any.</summary>
    public string? BeyondReach => BeyondReachOf(_names);

    public BenchFunctions OnBench =>
        new BenchFunctions
        {
            Play = CallerOf(Play) is { } playing ? ConverterFunctions.Play(playing) : null,
            Capture = CallerOf(Capture) is { } capturing ? ConverterFunctions.Capture(capturing) : null,
            Receiver = CallerOf(Receiver) is { } receiving ? new FunctionReceiver(receiving) : null,
        }.With(InstrumentFunctions.Of(_names.Keys, _caller));

    /// <summary>The same catalog, with its parts that are functions joined to these.</summary>
    public Catalog Into(Catalog catalog) =>
        catalog with
        {
            Channels =
            [
                .. catalog.Channels.Select(kind =>
                    kind.Name == ChoiceName ? FunctionChannel.Kind(CallerOf(Channel)) : kind
                ),
            ],
            Recoveries =
            [
                .. catalog.Recoveries.Select(kind =>
                    kind.Name == ChoiceName ? FunctionRecovery.Kind(CallerOf(Recovery)) : kind
                ),
            ],
            Methods = CallerOf(Loss) is { } caller
                ? [.. catalog.Methods.Select(new FunctionLoss(caller).In)]
                : catalog.Methods,
        };

    /// <summary>What giving these functions chooses. A stored run has made its choices.</summary>
    public IEnumerable<GivenSetting> Choices(string command) =>
        from seam in new[]
        {
            (Keyword: Channel, Key: RequestKey.Channel),
            (Keyword: Recovery, Key: RequestKey.Recovery),
        }
        where command != "resume" && _names.ContainsKey(seam.Keyword)
        select new GivenSetting(seam.Key, ChoiceName, seam.Keyword);

    /// <summary>Refuses a function that this command would never call.</summary>
    public void RequireUseIn(string command, Request request)
    {
        if (command is "evaluate" or "track")
        {
            Refuse([Loss], $"in {command}, which judges by the rate");
        }

        if (request.Has(RequestKey.Capture) || request.Has(RequestKey.Received))
        {
            Refuse(_names.Keys, "on recorded data");
        }
    }

    /// <summary>Holds the functions to an experiment, before its channel is opened.</summary>
    public void RequireFor(Experiment experiment)
    {
        RequireGiven(Channel, experiment is { Bench: null, Channel.Name: ChoiceName });
        RequireGiven(Recovery, experiment is { HasCarrier: true, Recovery.Kind.Name: ChoiceName });
        if (experiment.Bench is null)
        {
            Refuse(_names.Keys.Except([Channel, Loss, Recovery]), "without a bench");
        }

        if (_names.ContainsKey(Loss) && FunctionLoss.Objection(experiment) is { } objection)
        {
            throw new BadInputException($"The {_caller!.TitleOf(Loss)} cannot be used: {objection}.");
        }
    }

    /// <summary>A run goes on only with functions at the seams that had them.</summary>
    public void RequireAsIn(RunFolder run)
    {
        Dictionary<string, string> before = run.Manifest.Functions ?? [];
        Refuse(_names.Keys.Except(before.Keys), "on a run that began without one");
        if (before.Keys.Any(seam => !_names.ContainsKey(seam)))
        {
            string given = string.Join(
                ", ",
                before.Select(each => $"'{Spelling.Printable(each.Value)}' as {each.Key}")
            );
            string remedy = $"Carry on with labckf.resume in Python or MATLAB, and give them again: {given}.";
            throw new BadInputException(
                $"{run.Root} calls functions of yours. {remedy} {BeyondReachOf(before)}".TrimEnd()
            );
        }
    }

    /// <summary>Puts the functions on a new run's record. The channel and the recovery describe themselves.</summary>
    public RunManifest Stamp(RunManifest manifest)
    {
        string[] others = [.. Seams.Except([Channel, Recovery]).Where(_names.ContainsKey)];
        return manifest with
        {
            Description =
                manifest.Description + string.Concat(others.Select(seam => $", the {_caller!.TitleOf(seam)}")),
            Functions = _names.Count == 0 ? null : _names.ToDictionary(),
        };
    }

    private static string? BeyondReachOf(IReadOnlyDictionary<string, string> names)
    {
        string[] driving = [.. names.Where(each => each.Key is Channel or Play).Select(each => $"'{each.Value}'")];
        string[] keys = [.. names.Keys.Where(InstrumentFunctions.IsKey).Select(key => $"'{key}'")];
        string?[] sentences =
        [
            driving is [] ? null : $"LabCkf cannot make safe any hardware behind your function {driving[0]}.",
            keys is [] ? null : $"If your program dies, nothing can reach {string.Join(" or ", keys)}.",
        ];
        return sentences is [null, null] ? null : string.Join(' ', sentences.OfType<string>());
    }

    private FunctionCaller? CallerOf(string seam) => _names.ContainsKey(seam) ? _caller : null;

    private void RequireGiven(string seam, bool isChosen)
    {
        if (isChosen && !_names.ContainsKey(seam))
        {
            throw new BadInputException(
                $"The {seam} is a function of yours. Give it as '{seam}', from Python or MATLAB, or choose another "
                    + $"with --{seam}."
            );
        }
    }

    private void Refuse(IEnumerable<string> seams, string circumstance)
    {
        if (seams.FirstOrDefault(_names.ContainsKey) is { } idle)
        {
            throw new BadInputException($"The {_caller!.TitleOf(idle)} has no effect {circumstance}. Leave it out.");
        }
    }
}
