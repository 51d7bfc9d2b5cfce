using System.Security.Cryptography;
using System.Text;
using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>The names that an instrument goes by in the <see cref="LockFolder"/>, however it is spelt.</summary>
internal static class LockStems
{
    private const int Digits = 24;

    /// <summary>One for the address as given, and one for each IP address or port that it stands for.</summary>
    /// <param name="ct">Cuts the look-up short, which leaves the first alone.</param>
    public static async Task<IEnumerable<string>> OfAsync(InstrumentSection instrument, CancellationToken ct)
    {
        var resource = VisaResource.Parse(instrument.Address);
        return (await ResourceSpellings.OfAsync(resource, ct)).Select(spelling => Of(spelling.LockKey));
    }

    /// <summary>One for any serial number. It catches an instrument reached over two interfaces.</summary>
    public static IEnumerable<string> Of(InstrumentIdentity identity) =>
        identity.SerialNumber.Trim('0').Length > 0
            ? [Of($"{identity.Model},{identity.SerialNumber}".ToUpperInvariant())]
            : [];

    public static bool IsOne(string? text) => text?.Length == Digits && text.All(char.IsAsciiHexDigit);

    private static string Of(string key) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(key)))[..Digits];
}
