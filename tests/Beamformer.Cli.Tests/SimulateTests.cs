using System.Net;
using System.Net.Sockets;
using Beamformer.Server;
using Beamformer.Simulation;

namespace Beamformer.Cli.Tests;

public sealed class SimulateTests(SimulateTests.RunningServer running) : IClassFixture<SimulateTests.RunningServer>
{
    public static TheoryData<string> ScenarioNames => [.. Scenario.All.Select(scenario => scenario.Name)];

    private string Simulate => $"simulate --target {running.Server.GrpcAddress.Authority}";

    [Fact]
    public async Task TheDefaultRunMeetsItsTargetsWithLessPowerThanRzf()
    {
        ToolRun run = await ToolRun.Of("simulate --frames 10");

        Assert.Equal((0, ""), (run.Code, run.Error));
        Assert.Equal(10, run.Quality("Warm start").SinrDb, 0.02);
        Assert.Matches(@"Warm against RZF: .* dB less power\.", run.Output);
    }

    [Theory]
    [MemberData(nameof(ScenarioNames))]
    public async Task EveryScenarioRunsAndRepeats(string name)
    {
        ToolRun run = await ToolRun.Of($"{Simulate} --scenario {name} --frames 3");
        ToolRun again = await ToolRun.Of($"{Simulate} --scenario {name} --frames 3");

        Assert.Equal((0, ""), (run.Code, run.Error));
        Assert.InRange(run.Quality("Warm start").SinrDb, -0.02, 40);
        Assert.Equal(run.Quality("Cold start"), again.Quality("Cold start"));
    }

    [Fact]
    public async Task OneUserGetsTheMatchedFilter()
    {
        double gain = new ChannelTrace(new() { Antennas = 8, Users = 1, Correlation = 1, Seed = 7 }).Next().Channel.Sum(entry => entry.Magnitude * entry.Magnitude);
        string alone = $"{Simulate} --antennas 8 --users 1 --correlation 1 --seed 7 --frames 2";

        ToolRun least = await ToolRun.Of($"{alone} --sinr-db -10");
        ToolRun fair = await ToolRun.Of($"{alone} --fair --power 5000mW");

        Assert.Equal(1, least.Quality("Warm start").Power / (0.1 / gain), 0.003);
        Assert.Equal(10 * Math.Log10(5 * gain), fair.Quality("Warm start").SinrDb, 0.011);
    }

    [Fact]
    public async Task UnreachableTargetsAreReportedAsMissed()
    {
        ToolRun run = await ToolRun.Of($"{Simulate} --antennas 8 --users 4 --power 1e-3 --frames 3");

        Assert.Matches(@"Warm start .* 0/3\s", run.Output);
        Assert.DoesNotContain("less power", run.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task AFramePastTheServersLimitIsBadInput() =>
        (await ToolRun.Of($"{Simulate} --antennas 4096 --users 1 --frames 1")).AssertFailed(ExitCode.BadInput, "the server refused the frame");

    [Fact]
    public async Task AClosedPortAndTheMetricsPortAreExplained()
    {
        // Bound and not listening: the port is ours, and refuses.
        using Socket closed = new(SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));

        foreach (int port in (int[])[((IPEndPoint)closed.LocalEndPoint!).Port, running.Server.MetricsAddress.Port])
        {
            ToolRun run = await ToolRun.Of($"simulate --target 127.0.0.1:{port}");
            run.AssertFailed(ExitCode.ServerFailure, $"cannot reach a Beamformer server at http://127.0.0.1:{port}");
        }
    }

    [Fact]
    public async Task AnInterruptEndsTheRunWithoutATable()
    {
        using CancellationTokenSource interrupt = new();
        using HeadingWatcher output = new(() => interrupt.CancelAfter(50));

        ToolRun run = await ToolRun.Of($"{Simulate} --frames 1000000", output, interrupt.Token);

        run.AssertFailed(ExitCode.Interrupted, "interrupted");
        Assert.DoesNotContain("Warm start", run.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task AServerThatStopsMidRunIsExplained()
    {
        BeamformerServer server = await BeamformerServer.StartAsync([.. BeamformerServer.EmbeddedArguments], CancellationToken.None);
        TaskCompletionSource started = new(TaskCreationOptions.RunContinuationsAsynchronously);
        using HeadingWatcher output = new(started.SetResult);

        Task<ToolRun> run = ToolRun.Of($"simulate --target {server.GrpcAddress} --frames 1000000", output);
        await Task.WhenAny(started.Task, run);
        await server.DisposeAsync();

        (await run).AssertFailed(ExitCode.ServerFailure, "failed");
    }

    public sealed class RunningServer : IAsyncLifetime
    {
        public BeamformerServer Server { get; private set; } = null!;

        public async Task InitializeAsync() => Server = await BeamformerServer.StartAsync([.. BeamformerServer.EmbeddedArguments], CancellationToken.None);

        public async Task DisposeAsync() => await Server.DisposeAsync();
    }

    /// <summary>The heading is the first thing written, once the server has answered.</summary>
    private sealed class HeadingWatcher(Action written) : StringWriter
    {
        public override Task WriteLineAsync(string? value)
        {
            written();
            return base.WriteLineAsync(value);
        }
    }
}
