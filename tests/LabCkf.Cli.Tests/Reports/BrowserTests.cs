using System.Net;
using System.Text.Json.Nodes;
using LabCkf.Runs;
using PuppeteerSharp;

namespace LabCkf.Cli.Tests;

public sealed class BrowserTests(Chromium chromium) : IClassFixture<Chromium>, IDisposable
{
    // Where the first point is drawn, in the plane's own units.
    private const string FirstPointI = """
        (() => {
          const centre = part => part.getBoundingClientRect().x + part.getBoundingClientRect().width / 2;
          const tick = label => centre([...document.querySelectorAll('#plane .xtick text')].find(text => text.textContent === label));
          return (centre(document.querySelector('#plane path.point')) - tick('0')) / (tick('1') - tick('0'));
        })()
        """;

    private const string ChartsFit = """
        ['plane', 'rate'].map(id => document.getElementById(id)).every(chart => Math.abs(chart.querySelector('svg').clientHeight - chart.clientHeight) <= 1 && chart.clientHeight > innerHeight / 3)
        """;

    // A script with the header, one without it, a form, and the whole page in a frame.
    private const string ForeignAttempts = """
        async (route, page) => {
          const headers = { 'X-LabCkf-Token': page.split('=')[1] };
          const post = more => fetch(route, { method: 'POST', headers, ...more }).then(() => 'sent', () => 'refused');
          const add = (tag, more) => document.body.appendChild(Object.assign(document.createElement(tag), more));
          const loaded = frame => new Promise(done => frame.onload = done);
          const withHeader = await post({});
          await post({ mode: 'no-cors' });
          const posted = loaded(add('iframe', { name: 'answer' }));
          add('form', { action: route, method: 'POST', target: 'answer' }).submit();
          await Promise.all([posted, loaded(add('iframe', { src: page }))]);
          return withHeader;
        }
        """;

    // Windows allows no markup in a folder's name.
    private static readonly string RunName = OperatingSystem.IsWindows()
        ? "&amp; 'run'"
        : "<img src=x onerror=\"document.title='ran'\">&amp;";

    private readonly TempFolder _folder = new();

    private string Run => _folder[RunName];

    public void Dispose() => _folder.Dispose();

    [PeerFact("chromium")]
    public async Task The_live_page_keeps_names_and_replies_as_text_and_asks_only_its_own_server()
    {
        MakeHostileRun();
        await using var site = new MonitorSite(Run, port: 0);
        await using Tab tab = await OpenAsync(site);

        Assert.Equal($"Failed · {RunName}", await tab.Page.GetTitleAsync());
        Assert.Equal(
            Enumerable.Repeat(MadeUpRun.Markup, 5),
            await tab.TextsAsync("h1, #notice, #events b, #readings div:first-child dt, #rate .annotation-text")
        );
        Assert.EndsWith(
            MadeUpRun.Markup + MadeUpRun.Markup,
            Assert.Single(await tab.TextsAsync("#events li")),
            StringComparison.Ordinal
        );
        Assert.Empty(await tab.TextsAsync("img, body script"));
        Assert.Contains(site.Address + "plotly.js", tab.Requests);
        Assert.All(tab.Requests, address =>
            Assert.True(
                address.StartsWith("data:", StringComparison.Ordinal) || site.Address.IsBaseOf(new Uri(address)),
                address
            )
        );
        Assert.Empty(tab.Errors);

        // Even a script in the page cannot reach a second server, though that one would answer.
        int reached = 0;
        await using var other = new LoopbackServer(0, _ =>
            HttpReply.Text(HttpStatusCode.OK, $"{Interlocked.Increment(ref reached)}")
        );
        Assert.False(
            await tab.GetAsync<bool>(
                $"fetch('http://{other.EndPoint}/', {{ mode: 'no-cors' }}).then(() => true, () => false)"
            )
        );
        Assert.Equal(0, reached);

        IResponse foreign = await tab.Page.GoToAsync($"http://{Chromium.ForeignName}:{site.Address.Port}/state.json");
        Assert.Equal(
            (HttpStatusCode.Forbidden, "The monitor answers only to 127.0.0.1 and localhost.\n"),
            (foreign.Status, await foreign.TextAsync())
        );
    }

    [PeerFact("chromium")]
    public async Task The_live_page_follows_a_run_through_its_history_its_end_and_into_the_next()
    {
        MadeUpRun.Create(Run, new JsonObject { ["training"] = MadeUpRun.Planning(40) });
        MadeUpRun.Log(Run, MadeUpRun.Iterations(1, 10, _ => 1));
        WriteHistory(0.2, 0.6, 1.0);
        await using var site = new MonitorSite(Run, port: 0);
        await using Tab tab = await OpenAsync(site);
        Assert.Equal(["Training", "1.00", "60 s"], await tab.TextsAsync("#status, .tile b"));
        Assert.Equal(1.0, await tab.GetAsync<double>(FirstPointI), 0.02);

        await tab.Page.FocusAsync("#history");
        await tab.Page.Keyboard.PressAsync("Home");
        await tab.UntilTextAsync("#plane-caption", "Iteration 0,");
        await tab.Page.Keyboard.PressAsync("ArrowRight");
        await tab.UntilTextAsync("#plane-caption", "Iteration 1,");
        Assert.Equal(0.6, await tab.GetAsync<double>(FirstPointI), 0.02);

        // New lines arrive with no reload, leave the slider where it is, and bring a notice that the charts make room
        // for.
        MadeUpRun.Log(Run, MadeUpRun.Iterations(11, 20, _ => 2) + MadeUpRun.Message("pause", "The laser is off."));
        await tab.UntilTextAsync("#status", "Paused");
        Assert.Equal(["The laser is off.", "2.00", "30"], await tab.TextsAsync("#notice, .tile b"));
        Assert.Equal(30, await tab.GetAsync<int>("document.getElementById('rate').data[0].y.length"));
        Assert.Equal(0.6, await tab.GetAsync<double>(FirstPointI), 0.02);
        foreach ((int width, int height) in new[] { (1280, 620), (3840, 2160), (1366, 700) })
        {
            await tab.Page.SetViewportAsync(new ViewPortOptions { Width = width, Height = height });
            await tab.UntilAsync($"innerWidth === {width} && {ChartsFit}");
            Assert.Equal(
                [width, height],
                await tab.GetAsync<int[]>(
                    "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
                )
            );
            Assert.InRange(
                await tab.GetAsync<double>(
                    "document.querySelector('#rate .nsewdrag').getBoundingClientRect().top - "
                        + "document.querySelector('#rate .legend').getBoundingClientRect().bottom"
                ),
                -1,
                60
            );
        }

        // Another run of the same length must not be shown with this one's history.
        WriteHistory(-0.2, -0.6, -1.0);
        MadeUpRun.Create(
            Run,
            new JsonObject
            {
                ["created"] = "2026-01-01T00:00:00.000Z",
                ["outcome"] = new JsonObject { ["status"] = "interrupted" },
            }
        );
        await tab.UntilTextAsync("#status", "Interrupted");
        await tab.Page.Keyboard.PressAsync("Home");
        await tab.UntilTextAsync("#plane-caption", "Iteration 0,");
        Assert.Equal(-0.2, await tab.GetAsync<double>(FirstPointI), 0.02);
        await tab.Page.ClickAsync("#play");
        await tab.UntilTextAsync("#plane-caption", "The last checkpoint");
        Assert.Equal(-1.0, await tab.GetAsync<double>(FirstPointI), 0.02);
        Assert.Empty(tab.Errors);
    }

    [PeerFact("chromium")]
    public async Task The_buttons_work_from_the_printed_address_and_from_no_other_page()
    {
        RunRequests requests = MadeUpRun.CreateControlled(Run);
        await using var site = new MonitorSite(Run, port: 0);
        await using Tab tab = await chromium.NewTabAsync();

        // A page of another origin, which has even learned the token. Unlike ours, it has no policy to hold it back.
        using var foreign = new PlainPageServer();
        await tab.Page.GoToAsync(foreign.Address);
        Assert.Equal(
            "refused",
            await tab.Page.EvaluateFunctionAsync<string>(
                ForeignAttempts,
                $"{site.Address}control/stop/{requests.Session}",
                site.AddressWithToken.ToString()
            )
        );
        Assert.False(requests.IsStopAsked);
        Assert.DoesNotContain(tab.Requests, address => address.EndsWith("controls.js", StringComparison.Ordinal));

        await tab.Page.GoToAsync(site.Address.ToString());
        await tab.UntilTextAsync("#control-note", "This page only watches, because its address has no token");
        Assert.Contains(site.Address + "controls.js", tab.Requests);
        Assert.False(await tab.GetAsync<bool>("document.getElementById('stop').checkVisibility()"));
        await tab.GetAsync<string>("location.hash = 'token=0123'");
        await tab.UntilTextAsync("#control-note", "This page only watches, because its token belongs to another");
        await tab.GetAsync<string>($"location.hash = '{site.AddressWithToken.Fragment}'");
        await ClickAsync("#pause");
        await tab.UntilTextAsync("#control-note", "The run will pause after the present iteration.");
        Assert.True(requests.IsPauseAsked);
        await ClickAsync("#continue");
        await Labckf.UntilAsync(() => !requests.IsPauseAsked);

        // A question that was left open goes away when the run is resumed behind it.
        await ClickAsync("#stop");
        await tab.UntilAsync("document.getElementById('confirm').open");
        RunRequests resumed = MadeUpRun.CreateControlled(Run);
        await tab.UntilAsync("!document.getElementById('confirm').open");
        await ClickAsync("#stop");
        Assert.Equal((false, false), (requests.IsStopAsked, resumed.IsStopAsked));
        await ClickAsync("#confirm-stop");
        await tab.UntilTextAsync("#status", "Stopping");
        Assert.Equal((false, true), (requests.IsStopAsked, resumed.IsStopAsked));

        async Task ClickAsync(string button)
        {
            await tab.UntilAsync($"document.querySelector('{button}').checkVisibility()");
            await tab.GetAsync<object>($"document.querySelector('{button}').click()");
        }
    }

    [PeerFact("chromium")]
    public async Task The_report_is_one_file_whose_slider_works_and_whose_names_and_replies_are_text()
    {
        MakeHostileRun();
        (await Labckf.RunAsync("report", Run, "--out", _folder["out"])).Succeeded();
        string address = new Uri(_folder["out/report.html"]).AbsoluteUri;
        await using Tab tab = await chromium.NewTabAsync();
        await tab.Page.GoToAsync(address);
        Task<string[]> ShownAsync() =>
            tab.GetAsync<string[]>(
                "[...document.querySelectorAll('.step')].filter(step => step.checkVisibility()).map(step => "
                    + "step.textContent.trim())"
            );

        Assert.Equal(["Iteration 2"], await ShownAsync());
        await tab.Page.FocusAsync(".slider input:checked");
        await tab.Page.Keyboard.PressAsync("ArrowLeft");
        Assert.Equal(["Iteration 1"], await ShownAsync());
        await tab.Page.HoverAsync(".slider input");
        Assert.Equal(["Iteration 0"], await ShownAsync());

        Assert.StartsWith(
            $"Run {RunName} ·",
            Assert.Single(await tab.TextsAsync("header p")),
            StringComparison.Ordinal
        );
        Assert.Contains("awg" + MadeUpRun.Markup, await tab.TextsAsync("tr"));
        Assert.Contains("AWGArbitrary waveform generator, which plays the signal.", await tab.TextsAsync("tr"));
        Assert.DoesNotContain("Nonlinear phase noise", string.Concat(await tab.TextsAsync("tr")));
        Assert.Empty(await tab.TextsAsync("img, script"));
        Assert.Equal([address], tab.Requests);
        Assert.Empty(tab.Errors);
    }

    private async Task<Tab> OpenAsync(MonitorSite site)
    {
        Tab tab = await chromium.NewTabAsync();
        await tab.Page.GoToAsync(site.Address.ToString());
        await tab.UntilAsync(
            "!!document.querySelector('#plane path.point') && !!document.querySelector('#rate .legend')"
        );
        return tab;
    }

    private void MakeHostileRun()
    {
        MadeUpRun.CreateHostile(Run);
        MadeUpRun.Log(Run, MadeUpRun.Iterations(1, 30, n => n % 2));
        MadeUpRun.Log(
            Run,
            RunFormat.ToLine(
                new JsonObject
                {
                    ["kind"] = "iteration",
                    ["iteration"] = 31,
                    ["rate"] = 1,
                    ["link"] = new JsonObject { [MadeUpRun.Markup] = 3 },
                }
            )
        );
        MadeUpRun.Log(Run, MadeUpRun.Message(MadeUpRun.Markup, MadeUpRun.Markup));
        WriteHistory(0.2, 0.6, 1.0);
    }

    /// <summary>Four points at unit power, the first of which has each of these in-phase parts in turn.</summary>
    private void WriteHistory(params double[] firstI)
    {
        var history = new ConstellationHistory(Run);
        foreach ((int iteration, double i) in firstI.Index())
        {
            double q = Math.Sqrt(1 - (i * i));
            history.Add(iteration, new Constellation([i, q, -q, i, -i, -q, q, -i]));
        }
    }
}
