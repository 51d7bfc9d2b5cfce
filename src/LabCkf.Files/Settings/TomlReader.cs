using System.Text.RegularExpressions;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace LabCkf.Files;

/// <summary>Turns TOML into nodes that remember their lines.</summary>
internal sealed partial class TomlReader(string fileName)
{
    private const string BackslashRemedy = @"Put a Windows path in single quotes, as in 'C:\data\file'.";

    public static SettingNode Parse(string toml, string fileName)
    {
        toml = MarkdownFence().Replace(toml, "$1$2");
        if (string.IsNullOrWhiteSpace(toml))
        {
            throw new BadInputException($"{fileName} is empty. Check that it was saved.");
        }

        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(toml, fileName, validate: true);
        }
        catch (TomlException error)
        {
            throw SettingNode
                .NewTable(fileName)
                .Error(
                    error.Message.Contains("depth", StringComparison.Ordinal)
                        ? "its brackets are nested too deeply. Check that it is the right file."
                        : $"this is not valid TOML ({error.Message})."
                );
        }

        var reader = new TomlReader(fileName);
        return document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } fault
            ? throw reader.Explain(fault, toml)
            : reader.Read(document);
    }

    private BadInputException Explain(DiagnosticMessage fault, string toml)
    {
        string line = toml.Split('\n').ElementAtOrDefault(fault.Span.Start.Line)?.Split('#')[0].Trim() ?? "";
        string remedy = line switch
        {
            _ when fault.Message.Contains("already defined", StringComparison.Ordinal) =>
                "It is given twice; keep one.",
            _ when line.AsSpan().ContainsAny("“”‘’„") => "Use straight quotes (\").",
            _ when line.AsSpan().ContainsAny("−–") => "Use a plain hyphen (-) for the minus sign.",
            _ when line.Contains('\\', StringComparison.Ordinal) => BackslashRemedy,
            _ when CommaInNumber().IsMatch(line) =>
                "Write numbers with a decimal point and no thousands separator, as in 17.5.",
            _ when BareDecimalPoint().IsMatch(line) => "Put a digit on both sides of a decimal point, as in 0.5.",
            _ when UnitAfterNumber().IsMatch(line) => "Give the number alone; the key's name states the unit.",
            _ when line.StartsWith('%') || line.EndsWith(';') =>
                "Start comments with # and end lines without a semicolon.",
            _ when BareWord().IsMatch(line) => "Put text in quotes, and write true and false in lower case.",
            _ => $"Write key = value or [table] ({Shorten(fault.Message.TrimEnd('.'), 100)}).",
        };
        return SettingNode.NewTable(Origin(fault.Span)).Error($"'{Shorten(line, 60)}' is not valid TOML. {remedy}");
    }

    private static string Shorten(string text, int length) => text.Length > length ? text[..length] + "..." : text;

    private SettingNode Read(DocumentSyntax document)
    {
        SettingNode root = Fill(SettingNode.NewTable(fileName), document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            string origin = Origin(table.Name!.Span);
            (SettingNode parent, string name) = Descend(root, table.Name);
            if (table is TableArraySyntax)
            {
                parent.Table!.TryAdd(name, new SettingNode(new List<SettingNode>(), origin));
                (parent.Table[name].Value as List<SettingNode> ?? throw Twice(name, origin)).Add(
                    SettingNode.NewTable(origin)
                );
            }

            Fill(parent.Open(name, origin), table.Items);
        }

        return root;
    }

    private SettingNode Fill(SettingNode table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            string origin = Origin(pair.Key!.Span);
            (SettingNode parent, string name) = Descend(table, pair.Key);
            if (!parent.Table!.TryAdd(name, Read(pair.Value, origin)))
            {
                throw Twice(name, origin);
            }
        }

        return table;
    }

    private SettingNode Read(ValueSyntax? value, string origin) =>
        value switch
        {
            StringValueSyntax text when EscapedPath().IsMatch(text.Value ?? "") => throw SettingNode
                .NewTable(origin)
                .Error($"a backslash between double quotes starts an escape. {BackslashRemedy}"),
            StringValueSyntax text => new(text.Value ?? "", origin),
            IntegerValueSyntax number => new(number.Value, origin),
            FloatValueSyntax number => new(number.Value, origin),
            BooleanValueSyntax flag => new(flag.Value, origin),
            ArraySyntax array => new(array.Items.Select(item => Read(item.Value, origin)).ToList(), origin),
            InlineTableSyntax table => Fill(SettingNode.NewTable(origin), table.Items.Select(item => item.KeyValue!)),
            _ => throw SettingNode.NewTable(origin).Error("no setting takes a date or a time. Put text in quotes."),
        };

    private (SettingNode Parent, string Name) Descend(SettingNode table, KeySyntax key)
    {
        string[] names =
        [
            .. key
                .DotKeys.Select(item => item.Key)
                .Prepend(key.Key)
                .Select(part =>
                    (part is BareKeySyntax bare ? bare.Key?.Text : (part as StringValueSyntax)?.Value) ?? ""
                ),
        ];
        return (names[..^1].Aggregate(table, (parent, name) => parent.Open(name, Origin(key.Span))), names[^1]);
    }

    private static BadInputException Twice(string name, string origin) =>
        SettingNode.NewTable(origin).Error($"'{name}' is given twice. Keep one.");

    private string Origin(SourceSpan span) => $"{fileName}, line {span.Start.Line + 1}";

    // Pasted with a block from the docs. The lines keep their numbers.
    [GeneratedRegex(@"\A((?>\s*))```(?>\w*)(.*\n)```\s*\z", RegexOptions.Singleline)]
    private static partial Regex MarkdownFence();

    [GeneratedRegex(@"=\s*[-+]?\d+,\d")]
    private static partial Regex CommaInNumber();

    [GeneratedRegex(@"=\s*[-+]?(\.\d|\d+\.(\D|$))")]
    private static partial Regex BareDecimalPoint();

    [GeneratedRegex(@"=\s*[-+]?[\d.]+\s*\p{L}+$")]
    private static partial Regex UnitAfterNumber();

    [GeneratedRegex(@"=\s*\p{L}")]
    private static partial Regex BareWord();

    // "C:\temp" is valid TOML, but holds a tab.
    [GeneratedRegex(@"^([A-Za-z]:|\.\.?)[\x00-\x1F]")]
    private static partial Regex EscapedPath();
}
