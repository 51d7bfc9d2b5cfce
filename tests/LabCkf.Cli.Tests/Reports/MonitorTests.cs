using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class MonitorTests : IDisposable
{
    private static readonly TimeSpan Deadline = TimeSpan.FromMinutes(5);

    private readonly TempFolder _folder = new();
    private readonly HttpClient _client = new(new HttpClientHandler { UseProxy = false });

    public static TheoryData<string> ReleasedRuns =>
        [
            .. Directory
                .GetDirectories(Fixtures)
                .Where(run => File.Exists(Path.Combine(run, "run.json")))
                .Select(Path.GetFileName),
        ];

    private static string Fixtures =>
        Path.Combine(Repository.Root, "tests", "LabCkf.Cli.Tests", "Fixtures", "format-1");

    public void Dispose()
    {
        _client.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData("GET /state.json HTTP/1.1\r\nHost: localhost:9000", 200)]
    [InlineData("GET /?a=b HTTP/1.1\r\nHOST: 127.0.0.1", 200)]
    [InlineData("GET /state.json HTTP/1.1\r\nHost: lab.example", 403)]
    [InlineData("GET /state.json HTTP/1.1\r\nHost: localhost.lab.example", 403)]
    [InlineData("GET /state.json HTTP/1.1\r\nHost: 127.0.0.1:80@lab.example", 403)]
    [InlineData("GET /state.json HTTP/1.1\r\nHost: localhost\r\nHost: lab.example", 403)]
    [InlineData("GET /state.json HTTP/1.0", 403)]
    [InlineData("GET http://lab.example/state.json HTTP/1.1\r\nHost: localhost", 400)]
    [InlineData("*IDN?", 400)]
    [InlineData("DELETE /state.json HTTP/1.1\r\nHost: localhost", 405)]
    [InlineData("GET /run.json HTTP/1.1\r\nHost: localhost", 404)]
    [InlineData("GET /../run/run.json HTTP/1.1\r\nHost: localhost", 404)]
    public async Task Only_the_page_is_served_and_only_under_this_PCs_own_name(string head, int status)
    {
        MadeUpRun.Create(_folder["run"]);
        await using var site = new MonitorSite(_folder["run"], port: 0);
        using var socket = new TcpClient();
        await socket.ConnectAsync(IPAddress.Loopback, site.Address.Port);

        await socket.GetStream().WriteAsync(Encoding.ASCII.GetBytes(head + "\r\n\r\n"));
        string reply = await new StreamReader(socket.GetStream()).ReadToEndAsync().WaitAsync(Deadline);

        Assert.Equal("127.0.0.1", site.Address.Host);
        Assert.StartsWith($"HTTP/1.1 {status} ", reply, StringComparison.Ordinal);
        Assert.True(status == 200 || !reply.Contains("A run", StringComparison.Ordinal));
    }

    [Theory]
    [MemberData(nameof(ReleasedRuns))]
    public async Task A_stored_run_opens_and_is_left_as_it_was(string name)
    {
        Labckf.CopyFolder(Path.Combine(Fixtures, name), _folder["run"]);
        string[] before = MadeUpRun.Snapshot(_folder["run"]);
        await using var site = new MonitorSite(_folder["run"], port: 0);

        JsonNode state = await StateAsync(site.Address);
        (await Labckf.RunAsync("report", _folder["run"], "--out", _folder["report"])).Succeeded();

        // While a tracker probes, it has no rate in service.
        IEnumerable<double> logged = Labckf
            .Events(_folder["run"], "iteration")
            .Select(line => (double?)line["rate"])
            .OfType<double>();
        Assert.Equal(
            logged.Select(rate => Math.Round(rate, 4)),
            state["rates"]["curves"][0]["mean"].AsArray().Select(rate => (double)rate)
        );
        Assert.Equal(
            2 * (int)Labckf.Manifest(_folder["run"])["settings"]["order"],
            state["plane"]["points"].AsArray().Count
        );
        Assert.Equal(
            name != "complete",
            File.ReadAllText(_folder["report/report.html"])
                .Contains("This run is not complete", StringComparison.Ordinal)
        );
        Assert.Equal(before, MadeUpRun.Snapshot(_folder["run"]));
    }

    [Fact]
    public async Task A_run_shows_its_cloud_and_QAM_while_it_trains_and_its_monitor_ends_once_the_end_is_seen()
    {
        using var stop = new CancellationTokenSource();
        using var said = new AddressListener();
        var terminal = new Terminal(TextWriter.Null, said);
        string[] words =
        [
            .. "train --channel awgn --snr 10 --order 16 --iterations 10000000 --monitor --out".Split(' '),
            _folder["run"],
        ];
        Task<int> training = Task.Run(() => CommandLine.RunAsync(words, terminal, stop.Token));
        Assert.Contains("<html", await _client.GetStringAsync(await said.Address.WaitAsync(Deadline)));

        // The command's own monitor gives a page only seconds to see the end, which a busy PC could miss.
        var site = new MonitorSite(_folder["run"], port: 0) { EndsWithRun = true, LongestPageDelay = Deadline };
        Uri address = site.Address;
        JsonNode state = await UntilAsync(address, now =>
            (string)now["progress"]["headline"] == "Training" && now["plane"]["cloud"].AsArray().Count > 0
        );
        await stop.CancelAsync();
        Assert.Equal(130, await training.WaitAsync(Deadline));
        Task closing = site.DisposeAsync().AsTask();

        await UntilAsync(address, now => (string)now["progress"]["state"] == "interrupted");
        await closing.WaitAsync(Deadline / 2);

        // 16-QAM carries 3.164 bit at 10 dB, by quadrature.
        JsonNode qam = state["rates"]["curves"].AsArray().Single(curve => (string)curve["name"] == "QAM");
        Assert.Equal(3.164, qam["mean"].AsArray().Average(rate => (double)rate), 0.04);
        Assert.Equal(
            ("running", "Training"),
            ((string)state["progress"]["state"], (string)state["progress"]["headline"])
        );
        Assert.Equal(1.1, 2 * state["plane"]["cloud"].AsArray().Average(value => Math.Pow((double)value, 2)), 0.06);
    }

    [Fact]
    public async Task The_system_lists_the_port_on_loopback_alone()
    {
        await using var site = new MonitorSite(_folder.Root, port: 0);

        IEnumerable<IPEndPoint> listeners = IPGlobalProperties
            .GetIPGlobalProperties()
            .GetActiveTcpListeners()
            .Where(listener => listener.Port == site.Address.Port);

        Assert.Equal([IPAddress.Loopback], listeners.Select(listener => listener.Address).Distinct());
    }

    [Theory]
    [InlineData("train --channel awgn --snr 8", "Channel", "Training frames")]
    [InlineData("train --bench virtual --snr 12", "Bench health", "Foretold by the twin|Result so far|QAM, slip-free")]
    [InlineData("track qam --channel awgn --snr 8", "Channel", "In service|QAM|Frozen start")]
    [InlineData("track qam --bench virtual --snr 12", "Bench health", "In service|QAM, slip-free|Frozen start")]
    public async Task Each_kind_of_run_shows_its_rate_QAM_its_cloud_and_its_link(
        string command,
        string link,
        string curves
    )
    {
        (
            await Labckf.RunAsync(
                $"{command} --order 4 --iterations 4 --runs 2 --symbols 2000 --monitor --out",
                _folder["run"]
            )
        ).Succeeded();
        await using var site = new MonitorSite(_folder["run"], port: 0);

        JsonNode state = await StateAsync(site.Address);

        Assert.Equal(("completed", link), ((string)state["progress"]["state"], (string)state["link"]["title"]));
        Assert.Equal(
            curves.Split('|'),
            state["rates"]
                ["curves"]
                .AsArray()
                .Where(curve => !(bool)curve["isExtra"])
                .Select(curve => (string)curve["name"])
        );
        Assert.Equal(
            command.StartsWith("train", StringComparison.Ordinal),
            state["rates"]["levels"].AsArray().Any(level => (string)level["role"] == "Qam")
        );
        JsonNode results = Labckf.Manifest(_folder["run"])["results"];
        double Tile(int place) => (double)JsonNode.Parse(((string)state["tiles"][place]["figure"]).Replace('−', '-'));
        Assert.Equal((double)results["gain_over_rival"]["mean"], Tile(0), 0.0005);
        Assert.Equal((double)(results["mi_pilot_aided"] ?? results["mi"])["mean"], Tile(1), 0.0005);
        Assert.Contains("its best rival", (string)state["verdict"]["text"], StringComparison.Ordinal);
        Assert.InRange(state["plane"]["cloud"].AsArray().Count, 1000, 20_000);
        Assert.Distinct(
            new RunFigures(new RunWatcher(_folder["run"], TimeProvider.System).Look())
                .Rate(wide: false)
                .Series.Where(series => series.Mark == FigureMark.Level)
                .Select(level => level.Colour)
        );
        JsonNode snr = state["link"]
            ["readings"]
            .AsArray()
            .SingleOrDefault(reading => (string)reading["label"] == "SNR");
        Assert.Equal(
            link == "Channel" ? 0 : 12,
            snr is null ? 0 : (double)JsonNode.Parse(((string)snr["text"])[..^3]),
            0.5
        );
    }

    [Fact]
    public async Task Bad_input_is_refused_before_anything_listens()
    {
        MadeUpRun.Create(_folder["run"]);
        await using var taken = new MonitorSite(_folder["run"], port: 0);

        (await Labckf.RunAsync("monitor", _folder["none"])).AssertRefused("There is no run");
        (await Labckf.RunAsync("monitor --port 65536", _folder["run"])).AssertRefused("from 0 to 65535");
        (await Labckf.RunAsync($"monitor --port {taken.Address.Port}", _folder["run"])).AssertRefused(
            "Choose another --port"
        );
    }

    private async Task<JsonNode> StateAsync(Uri site) =>
        JsonNode.Parse(await _client.GetStringAsync(new Uri(site, "state.json")));

    private async Task<JsonNode> UntilAsync(Uri site, Func<JsonNode, bool> isReached)
    {
        using var deadline = new CancellationTokenSource(Deadline);
        JsonNode state;
        while (!isReached(state = await StateAsync(site)))
        {
            await Task.Delay(200, deadline.Token);
        }

        return state;
    }

    private sealed class AddressListener : TextWriter
    {
        private readonly TaskCompletionSource<Uri> _address = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Task<Uri> Address => _address.Task;

        public override Encoding Encoding => Encoding.UTF8;

        public override void WriteLine(string value)
        {
            if (Regex.Match(value, @"Monitor: (\S+)") is { Success: true } line)
            {
                _address.TrySetResult(new Uri(line.Groups[1].Value));
            }
        }
    }
}
