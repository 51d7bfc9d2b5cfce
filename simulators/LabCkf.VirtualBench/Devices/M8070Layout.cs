namespace LabCkf.VirtualBench;

/// <summary>The modules behind a virtual M8070B program. They give four outputs, if all are licensed.</summary>
internal sealed record M8070Layout(string Product, bool IsInterleaved, VirtualQuirks Quirks)
{
    public const int Outputs = 4;

    public bool IsModelB => Product == "M8199B";

    /// <summary>An M8199B cannot do without the M8008A.</summary>
    public bool HasClockModule => IsModelB || !Quirks.M8199HasExternalClock;

    /// <summary>The clock module takes the first place, if there is one.</summary>
    public string[] Generators =>
        (HasClockModule, IsInterleaved) switch
        {
            (true, true) => ["M2", "M3"],
            (true, false) => ["M2"],
            (false, true) => ["M1", "M2"],
            (false, false) => ["M1"],
        };

    public string Clock => HasClockModule ? "M1.ClkGen" : "M1.ClkIn";

    public string[] Licences =>
        (IsModelB, Quirks.M8199HasLeastOptions) switch
        {
            (true, true) => ["S01"],
            (true, false) => ["002"],
            (false, true) => ["002"],
            (false, false) => ["004"],
        };

    public (double Lowest, double Highest) RatesHz =>
        !IsInterleaved ? (100e9, 128e9) : (200e9, IsModelB && Quirks.M8199HasLeastOptions ? 224e9 : 256e9);

    /// <summary>One for each output, in order, whether or not it is licensed.</summary>
    public string[] DataOutputs =>
        [
            .. from module in Generators
            from letter in "1234"[..(Outputs / Generators.Length)]
            select $"{module}.DataOut{letter}",
        ];

    /// <summary>A pattern generator in the same system.</summary>
    public string? BertOutput => Quirks.M8070HoldsBert ? "M5.DataOut1" : null;

    public IEnumerable<string> Identifiers =>
        [
            "M1.System",
            Clock,
            .. HasClockModule ? ["M1.RefClkOut16G"] : Array.Empty<string>(),
            .. DataOutputs,
            .. Generators.Select(module => $"{module}.SampleMrk"),
            .. BertOutput is null ? [] : new[] { BertOutput },
        ];

    /// <summary>The least options leave outputs 1 and 3 of four, or the first of two.</summary>
    public bool IsLicensed(int output) => !Quirks.M8199HasLeastOptions || output % 2 == 1;
}
