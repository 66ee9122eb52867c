using System.Globalization;
using Grpc.Net.Client;

namespace Beamformer.Server.Tests.Support;

/// <summary>Real clients for a server's two ports, on a connection of their own.</summary>
internal class TestClient : IDisposable
{
    public TestClient(Uri grpcAddress, Uri metricsAddress)
    {
        Channel = GrpcChannel.ForAddress(grpcAddress, new GrpcChannelOptions { HttpHandler = new SocketsHttpHandler { UseProxy = false }, MaxReceiveMessageSize = null, DisposeHttpClient = true });
        Client = new PrecodingService.PrecodingServiceClient(Channel);
        Http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = metricsAddress };
    }

    public TestClient(ServerProcess server)
        : this(server.GrpcAddress, server.MetricsAddress)
    {
    }

    public GrpcChannel Channel { get; }

    public PrecodingService.PrecodingServiceClient Client { get; }

    public HttpClient Http { get; }

    public Task<FrameResult> SolveAsync(Frame frame) => Client.SolveAsync(frame).ResponseAsync.WaitAsync(TestServer.Patience);

    public TestStream OpenStream() => new(Client.StreamFrames());

    /// <summary>Metrics are recorded after the reply has left, so this waits for the value.</summary>
    public async Task ExpectMetricAsync(string series, double expected)
    {
        await TestServer.WaitUntilAsync(async () => await MetricAsync(series) == expected);
        Assert.Equal(expected, await MetricAsync(series));
    }

    public async Task<double?> MetricAsync(string series)
    {
        string page = await Http.GetStringAsync("metrics");
        string? line = Array.Find(page.Replace("{}", "", StringComparison.Ordinal).Split('\n'), line => line.StartsWith($"{series} ", StringComparison.Ordinal));
        return line is null ? null : double.Parse(line.Split(' ')[1], CultureInfo.InvariantCulture);
    }

    public void Dispose()
    {
        Http.Dispose();
        Channel.Dispose();
    }
}
