using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>Reads a TOML file into a record whose properties carry <see cref="SettingAttribute"/>.</summary>
internal static class SettingsFile
{
    public static T Load<T>(string path) => Parse<T>(TextFile.Read(path), path);

    /// <param name="fileName">For error messages.</param>
    public static T Parse<T>(string toml, string fileName) => SettingsBinder.Bind<T>(TomlReader.Parse(toml, fileName));

    public static Experiment Experiment(string toml, string fileName) =>
        SettingsBinder.Bind(TomlReader.Parse(toml, fileName), new Experiment(BuiltIn.Catalog));

    public static Experiment Experiment(JsonNode stored, string fileName) =>
        SettingsBinder.Bind(SettingsJson.ToNode(stored, fileName), new Experiment(BuiltIn.Catalog));

    /// <summary>With every check that train makes.</summary>
    public static Experiment ForTraining(string path) =>
        ExperimentLoader.Load(
            new Request([new GivenSetting(RequestKey.ExperimentFile, path, "the test")]),
            Purpose.Train,
            new Terminal(TextWriter.Null, TextWriter.Null).Context
        );
}
