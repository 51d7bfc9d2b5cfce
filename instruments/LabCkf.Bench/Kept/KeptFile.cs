using System.Globalization;
using System.Text.RegularExpressions;

namespace LabCkf.Bench;

/// <summary>Why a capture was made, from the least worth keeping to the most.</summary>
internal enum CapturePurpose
{
    /// <summary>Another capture of a waveform that has one already.</summary>
    Repeat,
    Test,
    Training,

    /// <summary>An upload of the replay loop, which was laid out to fit a twin to.</summary>
    Twin,
}

/// <summary>A kept capture's file, whose name gives its place in the run and its purpose: 000002-twin.mat.</summary>
internal sealed partial record KeptFile(string Folder, int Number, CapturePurpose Purpose)
{
    public string Name => FormattableString.Invariant($"{Number:D6}-{SettingKey.NameOf(Purpose)}.mat");

    public string Path => System.IO.Path.Combine(Folder, Name);

    /// <summary>Oldest first. Files with other names are the user's, and are left alone.</summary>
    public static KeptFile[] In(string folder) =>
        [
            .. from path in Directory.Exists(folder) ? Directory.GetFiles(folder) : []
            let name = OurName().Match(System.IO.Path.GetFileName(path))
            where name.Success
            let number = int.Parse(name.Groups[1].Value, CultureInfo.InvariantCulture)
            orderby number
            select new KeptFile(folder, number, Enum.Parse<CapturePurpose>(name.Groups[2].Value, ignoreCase: true)),
        ];

    [GeneratedRegex(@"^([0-9]{6}|[1-9][0-9]{6,8})-(repeat|test|training|twin)\.mat\z")]
    private static partial Regex OurName();
}
