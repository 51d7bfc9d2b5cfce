using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>The routes behind the monitor's buttons, and who may use them.</summary>
public sealed class ControlTests : IDisposable
{
    private const string Own = "Host: localhost:9000\r\nOrigin: http://localhost:9000";
    private const string WithToken = "\r\nX-LabCkf-Token: TOKEN";
    private const string Form = "\r\nContent-Type: application/x-www-form-urlencoded\r\nContent-Length: 38";

    private static readonly TimeSpan Deadline = TimeSpan.FromMinutes(5);

    private readonly TempFolder _folder = new();

    private string Run => _folder["run"];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("POST", Own + WithToken, 202)]
    [InlineData("POST", Own, 403)]
    [InlineData("POST", Own + "\r\nX-LabCkf-Token: ", 403)]
    [InlineData("POST", Own + "\r\nX-LabCkf-Token: 0123456789abcdef0123456789abcdef", 403)]
    [InlineData("POST", Own + WithToken + "0", 403)]
    [InlineData("POST", Own + "\r\nCookie: token=TOKEN", 403)]
    [InlineData("POST", Own + Form + "\r\n\r\ntoken=TOKEN", 403)]
    [InlineData("POST", "Host: localhost:9000" + WithToken, 403)]
    [InlineData("POST", "Host: localhost:9000\r\nOrigin: null" + WithToken, 403)]
    [InlineData("POST", "Host: localhost:9000\r\nOrigin: http://lab.example" + WithToken, 403)]
    [InlineData("POST", "Host: localhost:9000\r\nOrigin: http://localhost:8888" + WithToken, 403)]
    [InlineData("POST", "Host: localhost:900\r\nOrigin: http://localhost:9000" + WithToken, 403)]
    [InlineData("POST", Own + "\r\nOrigin: http://lab.example" + WithToken, 403)]
    [InlineData("POST", "Host: lab.example\r\nOrigin: http://lab.example" + WithToken, 403)]
    [InlineData("GET", Own + WithToken, 405)]
    [InlineData("OPTIONS", Own + "\r\nAccess-Control-Request-Method: POST", 405)]
    public async Task Only_a_post_from_the_pages_own_origin_with_the_token_acts(string method, string rest, int status)
    {
        RunRequests requests = MadeUpRun.CreateControlled(Run);
        await using var site = new MonitorSite(Run, port: 0);
        string head = $"{method} /control/stop/{requests.Session}?token=TOKEN HTTP/1.1\r\n{rest}";

        string reply = await SendAsync(site.AddressWithToken, head);

        Assert.StartsWith($"HTTP/1.1 {status} ", reply, StringComparison.Ordinal);
        Assert.Equal(status == 202, requests.IsStopAsked);
        Assert.DoesNotContain("Access-Control", reply, StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public async Task Each_monitor_has_its_own_token_and_no_route_gives_it_away()
    {
        MadeUpRun.CreateControlled(Run);
        await using MonitorSite site = new(Run, port: 0),
            other = new(Run, port: 0);
        string token = TokenOf(site.AddressWithToken);

        Assert.Matches("^[0-9a-f]{32}$", token);
        Assert.NotEqual(token, TokenOf(other.AddressWithToken));
        foreach (string path in "/ /state.json /history.json /monitor.js /controls.js /control/check /none".Split(' '))
        {
            string reply = await SendAsync(site.AddressWithToken, $"GET {path} HTTP/1.1\r\n{Own}");
            Assert.DoesNotContain(token, reply, StringComparison.Ordinal);
            Assert.Contains("frame-ancestors 'none'", reply, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task Standard_output_holds_only_the_address_to_which_a_script_adds_its_route()
    {
        MadeUpRun.Create(Run);
        using var ctrlC = new CancellationTokenSource();
        using Transcript printed = new(),
            said = new();

        Task<int> serving = CommandLine.RunAsync(
            ["monitor", Run, "--port", "0"],
            new Terminal(printed, said),
            ctrlC.Token
        );
        await Labckf.UntilAsync(() => said.Text.Contains("#token="));
        await ctrlC.CancelAsync();
        await serving.WaitAsync(Deadline);

        Assert.Matches(@"^http://127\.0\.0\.1:\d+/\n\z", printed.Text);
        Assert.Contains($"{printed.Text.TrimEnd()}#token=", said.Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_run_is_paused_and_stopped_by_either_monitor_and_no_request_outlives_its_command()
    {
        using var ctrlC = new CancellationTokenSource();
        using var said = new Transcript();
        Task<int> Start(string words) =>
            Task.Run(() =>
                CommandLine.RunAsync([.. words.Split(' '), Run], new Terminal(TextWriter.Null, said), ctrlC.Token)
            );
        Task<int> tracking = Start("track qam --channel awgn --snr 8 --order 4 --interval 3600 --monitor --out");
        await Labckf.UntilAsync(() => said.Text.Contains("With Pause and Stop: "));
        var own = new Uri(Regex.Match(said.Text, @"With Pause and Stop: (\S+)").Groups[1].Value);
        Assert.Contains($"Monitor: http://127.0.0.1:{own.Port}/\n", said.Text, StringComparison.Ordinal);
        await using var site = new MonitorSite(Run, port: 0);
        Uri separate = site.AddressWithToken;
        Guid first = (await UntilAsync(view => view.Controls.CanPause)).Controls.Session.Value;

        Assert.Equal(202, await AskAsync(separate, "pause", first));
        RunView paused = await UntilAsync(view => view.Progress.State == "paused");
        Assert.Equal(202, await AskAsync(separate, "continue", first));
        await UntilAsync(view => view.Progress.Iteration > paused.Progress.Iteration);
        Assert.Equal(202, await AskAsync(own, "stop", first));
        RunView stopped = await UntilAsync(view => view.Progress.HasEnded);

        Assert.Equal((130, "interrupted"), (await tracking.WaitAsync(Deadline), stopped.Progress.State));
        Assert.Matches("(?s)Paused from the monitor.*Carrying on.*Stopped from the monitor.*labckf resume", said.Text);
        Assert.Equal(409, await AskAsync(separate, "continue", first));
        Assert.All(Directory.GetFiles(Run, "*", SearchOption.AllDirectories), file =>
            Assert.DoesNotMatch($"{TokenOf(own)}|{TokenOf(separate)}", file + File.ReadAllText(file))
        );

        // As if the command had been killed before it saw this.
        new RunRequests(Run, first).AskToStop();
        Task<int> resumed = Start("resume");
        Guid second = (await UntilAsync(view => view.Controls.CanPause)).Controls.Session.Value;
        Assert.Equal(409, await AskAsync(separate, "stop", first));
        Assert.Equal(202, await AskAsync(separate, "pause", second));
        await UntilAsync(view => view.Progress.State == "paused");
        await ctrlC.CancelAsync();

        Assert.Equal(130, await resumed.WaitAsync(Deadline));
        JsonNode[] notes = Labckf.Events(Run, "note");
        Assert.Single(notes, note => (string)note["message"] == "Stopped from the monitor.");
    }

    private static string TokenOf(Uri address) => address.Fragment["#token=".Length..];

    private static async Task<int> AskAsync(Uri site, string action, Guid session) =>
        (int)
            JsonNode.Parse(
                (await SendAsync(site, $"POST /control/{action}/{session} HTTP/1.1\r\n{Own}{WithToken}"))[9..12]
            );

    private static async Task<string> SendAsync(Uri site, string request)
    {
        using var socket = new TcpClient();
        await socket.ConnectAsync(IPAddress.Loopback, site.Port);
        string whole = request.Replace("TOKEN", TokenOf(site), StringComparison.Ordinal) + "\r\n\r\n";
        await socket.GetStream().WriteAsync(Encoding.ASCII.GetBytes(whole));
        return await new StreamReader(socket.GetStream()).ReadToEndAsync().WaitAsync(Deadline);
    }

    private async Task<RunView> UntilAsync(Func<RunView, bool> isReached)
    {
        using var deadline = new CancellationTokenSource(Deadline);
        var watcher = new RunWatcher(Run, TimeProvider.System);
        RunView view;
        while (!isReached(view = watcher.Look()))
        {
            await Task.Delay(100, deadline.Token);
        }

        return view;
    }

    /// <summary>What the terminal has said, to be read while it goes on.</summary>
    private sealed class Transcript : TextWriter
    {
        public string Text { get; private set; } = "";

        public override Encoding Encoding => Encoding.UTF8;

        public override void WriteLine(string value) => Text += value + "\n";
    }
}
