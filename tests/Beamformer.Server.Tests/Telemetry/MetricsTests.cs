namespace Beamformer.Server.Tests.Telemetry;

public sealed class MetricsTests
{
    [Fact]
    public async Task FramesAreCountedByTheirOwnServerWithNoTextOfTheClient()
    {
        await using TestServer server = await TestServer.StartAsync();
        await using TestServer bystander = await TestServer.StartAsync();
        using TestStream stream = server.OpenStream();
        Frame frame = Frames.Good(cell: "secret-cell", subbands: 2);

        await stream.SolveAsync(frame);
        await stream.SolveAsync(frame);
        await stream.SolveAsync(new Frame { CellId = frame.CellId });
        await server.SolveAsync(new Frame(frame) { Power = new PowerLimits { Total = 1e-3 }, Options = new SolverOptions { Algorithm = Algorithm.Rzf } });

        await server.ExpectMetricAsync("""beamformer_frames_total{algorithm="mmse_admm",status="solved"}""", 2);
        await server.ExpectMetricAsync("""beamformer_frames_total{algorithm="rzf",status="targets_unmet"}""", 1);
        await server.ExpectMetricAsync("""beamformer_refusals_total{code="invalid_argument"}""", 1);
        await server.ExpectMetricAsync("beamformer_solve_duration_seconds_count", 3);
        await server.ExpectMetricAsync("beamformer_queue_duration_seconds_count", 3);
        await server.ExpectMetricAsync("beamformer_iterations_count", 6);
        await server.ExpectMetricAsync("beamformer_warm_starts_total", 2);
        await server.ExpectMetricAsync("beamformer_open_streams", 1);
        await bystander.ExpectMetricAsync("beamformer_warm_starts_total", 0);
        string page = await server.Http.GetStringAsync("metrics");
        Assert.Matches("""beamformer_solve_duration_seconds_bucket\{le="(1[eE]-05|0\.00001)"\}""", page);
        Assert.DoesNotContain("secret", page, StringComparison.Ordinal);
    }
}
