namespace LabCkf.Instruments;

/// <summary>The four fields of the reply to <c>*IDN?</c>. A missing field is empty.</summary>
public sealed record InstrumentIdentity(string Manufacturer, string Model, string SerialNumber, string Firmware)
{
    public override string ToString() => $"{Manufacturer},{Model},{SerialNumber},{Firmware}";

    internal static InstrumentIdentity Parse(string reply)
    {
        List<string> fields = [.. reply.Split(',', 4, StringSplitOptions.TrimEntries)];

        // The HA9 has a space, not a comma, between maker and model.
        int model = fields[0].IndexOf(" HA9", StringComparison.OrdinalIgnoreCase);
        if (model > 0)
        {
            if (fields.Count == 4)
            {
                fields.RemoveAt(1); // Its manual shows one more field before the serial number.
            }

            fields.Insert(1, fields[0][(model + 1)..]);
            fields[0] = fields[0][..model];
        }

        fields.AddRange(["", "", ""]);
        return new(fields[0], fields[1], fields[2], fields[3]);
    }
}
