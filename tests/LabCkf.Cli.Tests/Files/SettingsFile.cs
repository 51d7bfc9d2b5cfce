using LabCkf.Files;

namespace LabCkf.Cli.Tests;

/// <summary>Reads a TOML file into a record whose properties carry <see cref="SettingAttribute"/>.</summary>
internal static class SettingsFile
{
    public static T Load<T>(string path) => Parse<T>(TextFile.Read(path), path);

    /// <param name="fileName">For error messages.</param>
    public static T Parse<T>(string toml, string fileName) => SettingsBinder.Bind<T>(TomlReader.Parse(toml, fileName));
}
