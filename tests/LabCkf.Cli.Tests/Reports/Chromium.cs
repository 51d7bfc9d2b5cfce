using System.Collections.Concurrent;
using System.Diagnostics;
using PuppeteerSharp;

namespace LabCkf.Cli.Tests;

/// <summary>
/// The Chromium on PATH, started once for a class of tests. It can resolve no name but <see cref="ForeignName"/>, so
/// nothing leaves the PC.
/// </summary>
public sealed class Chromium : IAsyncLifetime
{
    /// <summary>Leads to 127.0.0.1, as another site's name can be made to.</summary>
    public const string ForeignName = "lab.example";

    private const int PatienceMilliseconds = 300_000;

    private IBrowser _browser;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (_browser is not null)
        {
            await _browser.DisposeAsync();
        }
    }

    internal async Task<Tab> NewTabAsync(int width = 1366, int height = 700)
    {
        _browser ??= await Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                ExecutablePath = Peers.PathOf("chromium"),
                Timeout = PatienceMilliseconds,
                ProtocolTimeout = PatienceMilliseconds,
                Args =
                [
                    .. (
                        "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
                        + "--disable-component-update --disable-sync --no-proxy-server"
                    ).Split(' '),
                    $"--host-resolver-rules=\"MAP {ForeignName} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",
                    .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                ],
            }
        );
        IPage page = await _browser.NewPageAsync();
        (page.DefaultTimeout, page.DefaultNavigationTimeout) = (PatienceMilliseconds, PatienceMilliseconds);
        await page.SetViewportAsync(new ViewPortOptions { Width = width, Height = height });
        return new Tab(page);
    }
}

/// <summary>A page, with every address that it asked for and every complaint that it made.</summary>
internal sealed class Tab : IAsyncDisposable
{
    public Tab(IPage page)
    {
        Page = page;
        page.Request += (_, sent) => Requests.Enqueue(sent.Request.Url);
        page.PageError += (_, error) => Errors.Enqueue(error.Message);

        // A request that the page's policy blocks shows only here.
        page.Console += (_, said) => Errors.Enqueue(said.Message.Text);
    }

    public IPage Page { get; }

    public ConcurrentQueue<string> Requests { get; } = [];

    public ConcurrentQueue<string> Errors { get; } = [];

    public Task<T> GetAsync<T>(string expression) => Page.EvaluateExpressionAsync<T>(expression);

    public Task<string[]> TextsAsync(string selector) =>
        GetAsync<string[]>($"[...document.querySelectorAll('{selector}')].map(part => part.textContent)");

    public async Task UntilAsync(string condition)
    {
        for (long start = Stopwatch.GetTimestamp(); !await GetAsync<bool>($"!!({condition})"); await Task.Delay(150))
        {
            if (Stopwatch.GetElapsedTime(start) > TimeSpan.FromMinutes(2))
            {
                Assert.Fail(
                    $"Never true: {condition}\n"
                        + $"{await GetAsync<string>("`${document.visibilityState}: ${document.title}`")}\n"
                        + $"{string.Join('\n', Errors)}"
                );
            }
        }
    }

    public Task UntilTextAsync(string selector, string start) =>
        UntilAsync($"document.querySelector('{selector}')?.textContent.startsWith('{start}')");

    public ValueTask DisposeAsync() => Page.DisposeAsync();
}
