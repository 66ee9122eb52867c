using System.Numerics;
using Beamformer.Client;
using ObjectiveCase = Beamformer.V1.Frame.ObjectiveOneofCase;

namespace Beamformer.Server.Tests.Faults;

public sealed class MutationTests
{
    private const int Cases = 60;

    public static TheoryData<Algorithm> Algorithms => [.. Enum.GetValues<Algorithm>()];

    /// <summary>The frames share a cell, so each also starts from whatever the last one left.</summary>
    [Theory]
    [MemberData(nameof(Algorithms))]
    public async Task AMutatedFrameIsRefusedOrGetsFiniteWeightsWithinItsLimits(Algorithm algorithm)
    {
        await using TestServer server = await TestServer.StartAsync(["MaxSolveMilliseconds=20"]);
        using TestStream stream = server.OpenStream();
        FrameMutator mutator = new((int)algorithm);
        List<string> faults = [];
        int solved = 0;
        foreach (ObjectiveCase objective in Enum.GetValues<ObjectiveCase>().Except([ObjectiveCase.None]))
        {
            for (int index = 0; index < Cases; index++)
            {
                Frame frame = mutator.Next(algorithm, objective);
                FrameResult result = await stream.SolveAsync(frame);
                solved += result.Precoders.Count;
                if (FaultIn(frame, result) is string fault)
                {
                    faults.Add($"{fault}, in case {index}: {frame}");
                }
            }
        }

        Assert.True(faults.Count == 0, $"{faults.Count} faults:\n{string.Join('\n', faults.Take(5))}");
        Assert.InRange(solved, Cases / 20, (4 * Cases) - 1);
    }

    private static string? FaultIn(Frame frame, FrameResult result)
    {
        if (result.Error is not null)
        {
            return result.Error.Code == (int)StatusCode.InvalidArgument ? null : $"{result.Error}";
        }

        Precoder precoder = Assert.Single(result.Precoders);
        double[] powers = [.. MatrixPacking.Unpack(precoder.Weights).Chunk((int)precoder.Weights.Columns).Select(row => row.Sum(weight => (weight * Complex.Conjugate(weight)).Real))];
        double[] figures = [.. powers, .. precoder.SinrDb, .. precoder.Rates, .. precoder.CommonRates, precoder.TotalPower, precoder.Objective, precoder.Bound];
        if (!Array.TrueForAll(figures, double.IsFinite))
        {
            return $"Not finite: {precoder}";
        }

        // The slack is for the order of this sum alone.
        const double Slack = 1 + 1e-12;
        bool isOver = (frame.Power.Total > 0 && powers.Sum() > Slack * frame.Power.Total) || powers.Zip(frame.Power.PerAntenna).Any(pair => pair.First > Slack * pair.Second);
        return isOver ? $"Over a limit: {string.Join(", ", powers)}" : null;
    }
}
