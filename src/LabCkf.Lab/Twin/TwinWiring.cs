using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Turns --twin-of and the options of saved captures into an experiment's channel.</summary>
internal static class TwinWiring
{
    private static readonly string[] CaptureKeys =
    [
        RequestKey.Capture,
        "scope_channels",
        "sample_rate",
        "symbol_rate",
        "roll_off",
        "dispersion",
    ];

    /// <summary>The request in the experiment's own keys, with its paths found from the working folder.</summary>
    public static Request ChooseIn(Request request)
    {
        if (request.Find(TwinSettings.OfKey) is not { } source)
        {
            return request;
        }

        GivenSetting? other = request.Find(RequestKey.Bench) ?? request.Find(RequestKey.Channel);
        if (other is not null && (other.Key, other.Text) != (RequestKey.Channel, TwinSettings.Table))
        {
            throw new BadInputException($"{other.Origin} and {source.Origin} both name the channel. Give one of them.");
        }

        IEnumerable<GivenSetting> settings = request
            .Without(RequestKey.Channel)
            .Renamed(key => CaptureKeys.Contains(key) ? $"{TwinSettings.Table}.{key}" : key)
            .All.Select(Located);
        return new([.. settings, new GivenSetting(RequestKey.Channel, TwinSettings.Table, source.Origin)]);
    }

    /// <summary>For a command that has no other use for saved captures.</summary>
    public static void RefuseStrayCaptures(Request request)
    {
        if (request.Only(CaptureKeys).All is [var stray, ..])
        {
            throw new BadInputException(
                $"{stray.Origin} needs the waveform that was played. Add --twin-of EXPORT, or leave it out."
            );
        }
    }

    /// <summary>Checks all that needs no capture, which a stored run may no longer have at hand.</summary>
    /// <param name="folder">Where the paths in <paramref name="given"/> start from.</param>
    public static Experiment Resolve(Experiment experiment, SettingNode given, string folder)
    {
        if (experiment.Table(TwinSettings.Table) is not TwinSettings { Of.Length: > 0 } settings)
        {
            throw (given.Find(RequestKey.Channel) ?? given).Error(
                "a twin needs captures. Give --twin-of RUN, or in an experiment file of = \"RUN\" under [twin]."
            );
        }

        return experiment.With(TwinSettings.Table, settings.Located(folder));
    }

    private static GivenSetting Located(GivenSetting given) =>
        given.Key switch
        {
            TwinSettings.OfKey => given with { Value = Path.GetFullPath(given.Text) },
            TwinSettings.Table + "." + RequestKey.Capture => given with
            {
                Value = given.Texts.Select(file => new SettingNode(Path.GetFullPath(file), given.Origin)).ToList(),
            },
            _ => given,
        };
}
