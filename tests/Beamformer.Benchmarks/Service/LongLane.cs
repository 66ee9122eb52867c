using Beamformer.Cli;
using Beamformer.Simulation;
using Beamformer.V1;
using Grpc.Core;
using Grpc.Net.Client;
using MathNet.Numerics.Statistics;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>A real-time stream's round trip while another connection runs a global search. Idle and busy spells alternate, so that drift cancels.</summary>
internal static class LongLane
{
    private const int Rounds = 5;

    public static async Task RunAsync(Effort effort)
    {
        await using ServerProcess server = await ServerProcess.StartAsync(ServerKind.Beamformer);
        using GrpcChannel other = ServerConnection.OpenChannel(server.Address);
        await using FrameStream realTime = new(server, Scenario.Unicast);
        using AsyncDuplexStreamingCall<Frame, FrameResult> searches = server.OpenStream(other);
        TimeSpan spell = effort.Seconds(1);

        // Far too large to finish, so it runs for the whole of its budget.
        Frame search = new Scenario("search", new() { Antennas = 8, Users = 8 }) { TotalPower = 100 }.Frames().First();
        search.SumRate = new SumRate { RateSplitting = true };
        search.Options = new SolverOptions { Algorithm = Algorithm.Sit, TimeBudgetUs = (uint)spell.TotalMicroseconds };
        await Task.WhenAll(searches.ExchangeAsync(search).AsTask(), realTime.SaturateAsync(2 * spell));

        using MarkdownTable table = new("Frames", "Idle p50, µs", "Searching p50, µs", "Idle p99, µs", "Searching p99, µs", "Boxes/s", "p50 against idle (limit 1.5×)");
        foreach ((string name, TimeSpan pause) in new[] { ("back to back", TimeSpan.Zero), ("with pauses of 1 ms", TimeSpan.FromMilliseconds(1)) })
        {
            List<double> idle = [], busy = [];
            double boxes = 0;
            for (int round = 0; round < Rounds; round++)
            {
                await ProbeAsync(realTime, pause, Task.Delay(spell), idle);
                Task<FrameResult> searching = searches.ExchangeAsync(search).AsTask();
                await ProbeAsync(realTime, pause, searching, busy);
                boxes += (await searching).Precoders[0].Iterations;
            }

            table.Row(name, Us(idle.Median()), Us(busy.Median()), Us(idle.P99()), Us(busy.P99()), $"{boxes / (Rounds * spell.TotalSeconds):N0}", Ratio(busy.Median(), idle.Median()));
        }
    }

    private static async Task ProbeAsync(FrameStream stream, TimeSpan pause, Task until, List<double> roundTrips)
    {
        while (!until.IsCompleted)
        {
            roundTrips.Add((await stream.ExchangeAsync()).RoundTripUs);
            await Task.Delay(pause);
        }
    }
}
