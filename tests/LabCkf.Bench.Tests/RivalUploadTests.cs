using System.Globalization;
using System.Text.RegularExpressions;

namespace LabCkf.Bench.Tests;

public sealed class RivalUploadTests
{
    [Theory]
    [InlineData("bps")]
    [InlineData("pilots")]
    public async Task Choosing_shaped_qam_takes_five_uploads_at_most(string recovery)
    {
        async Task<int> UploadsAsync(string words)
        {
            string link = $"--bench virtual --recovery {recovery} --order 16 --snr 12 --runs 2 --symbols 4000";
            Outcome outcome = (await Labckf.RunAsync($"evaluate {words} {link}")).Succeeded();
            return int.Parse(
                Regex.Match(outcome.Error, @"(\d+) uploads in all").Groups[1].Value,
                CultureInfo.InvariantCulture
            );
        }

        Assert.InRange(await UploadsAsync("ps-qam") - await UploadsAsync("qam --pilot-spacing 64"), 3, 5);
    }
}
