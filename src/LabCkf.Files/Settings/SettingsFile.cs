namespace LabCkf.Files;

/// <summary>Reads a TOML file into a record whose properties carry <see cref="SettingAttribute"/>.</summary>
/// <remarks>
/// A property may be a number, bool, string or enum; a record (a table); T[] or IReadOnlyList&lt;T&gt; of any of these;
/// or IReadOnlyDictionary&lt;string, T&gt; (a table with free keys). A <c>required</c> property must be given.
/// </remarks>
internal static class SettingsFile
{
    public static T Load<T>(string path) => Parse<T>(TextFile.Read(path), path);

    /// <param name="fileName">For error messages.</param>
    public static T Parse<T>(string toml, string fileName) => SettingsBinder.Bind<T>(TomlReader.Parse(toml, fileName));
}
