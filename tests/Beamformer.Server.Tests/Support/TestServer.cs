using System.Diagnostics;
using System.Globalization;
using Beamformer.Precoding;
using Beamformer.Server.Scheduling;
using Grpc.Net.Client;
using Microsoft.Extensions.DependencyInjection;

namespace Beamformer.Server.Tests.Support;

/// <summary>A real server on free loopback ports, with two workers, and real clients for it.</summary>
internal sealed class TestServer : IAsyncDisposable
{
    /// <summary>Only a test that is failing waits this long.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private TestServer(BeamformerServer server)
    {
        Server = server;
        Channel = GrpcChannel.ForAddress(server.GrpcAddress, new GrpcChannelOptions { HttpHandler = new SocketsHttpHandler { UseProxy = false }, MaxReceiveMessageSize = null, DisposeHttpClient = true });
        Client = new PrecodingService.PrecodingServiceClient(Channel);
        Http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = server.MetricsAddress };
    }

    public static string[] Arguments => [.. BeamformerServer.EmbeddedArguments, "--Beamformer:WarmUp=false", "--Beamformer:Workers=2", "--Beamformer:LongWorkers=1"];

    public BeamformerServer Server { get; }

    public GrpcChannel Channel { get; }

    public PrecodingService.PrecodingServiceClient Client { get; }

    public HttpClient Http { get; }

    /// <summary>Starts with settings such as "MaxUsers=4". The hook runs before each subband's real solve.</summary>
    public static async Task<TestServer> StartAsync(string[]? settings = null, Action<SolveOptions>? beforeSolve = null, TimeProvider? clock = null) =>
        new(await BeamformerServer.StartAsync(
            [.. Arguments, .. (settings ?? []).Select(setting => $"--Beamformer:{setting}")],
            services => services.AddSingleton(clock ?? TimeProvider.System).AddSingleton<Func<Worker>>(() => new HookedWorker(beforeSolve)),
            CancellationToken.None));

    public static async Task WaitUntilAsync(Func<Task<bool>> condition)
    {
        Stopwatch waiting = Stopwatch.StartNew();
        while (!await condition() && waiting.Elapsed < Patience)
        {
            await Task.Delay(10);
        }
    }

    public Task<FrameResult> SolveAsync(Frame frame) => Client.SolveAsync(frame).ResponseAsync.WaitAsync(Patience);

    public TestStream OpenStream() => new(Client.StreamFrames());

    /// <summary>Metrics are recorded after the reply has left, so this waits for the value.</summary>
    public async Task ExpectMetricAsync(string series, double expected)
    {
        await WaitUntilAsync(async () => await MetricAsync(series) == expected);
        Assert.Equal(expected, await MetricAsync(series));
    }

    public async Task<double?> MetricAsync(string series)
    {
        string page = await Http.GetStringAsync("metrics");
        string? line = Array.Find(page.Replace("{}", "", StringComparison.Ordinal).Split('\n'), line => line.StartsWith($"{series} ", StringComparison.Ordinal));
        return line is null ? null : double.Parse(line.Split(' ')[1], CultureInfo.InvariantCulture);
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        Channel.Dispose();
        await Server.DisposeAsync();
    }

    private sealed class HookedWorker(Action<SolveOptions>? beforeSolve) : Worker
    {
        public override PrecodingResult Solve(in PrecodingProblem problem, in SolveOptions options, WarmState? warmState)
        {
            beforeSolve?.Invoke(options);
            return base.Solve(problem, options, warmState);
        }
    }
}
