using Beamformer.Simulation;
using CsCheck;

namespace Beamformer.Precoding.Tests;

public sealed class ScaBehaviourTests
{
    private static readonly TestProblem Multicast = TestProblem.Rayleigh(32, 12, 3) with { TargetsDb = [10] };

    public static TheoryData<string> Variants => ScaVariants.Names;

    [Theory]
    [MemberData(nameof(Variants))]
    public void AWarmStartSavesIterations(string variant)
    {
        SolveOptions options = ScaVariants.Named(variant);
        WarmState state = new();
        TestProblem[] frames = [.. TestProblem.Trace(Scenario.Multicast, 8)];
        Assert.False(frames[0].Solve(options, state).WarmStarted);

        // The relaxation's few, dear iterations do not compare with the others, so the cold solves start at random.
        SolveOptions fromRandom = options.Initializer == ScaInitializer.Sdr ? options with { Initializer = ScaInitializer.Default } : options;
        PrecodingResult[] warm = [.. frames[1..].Select(frame => frame.Solve(options, state))], cold = [.. frames[1..].Select(frame => frame.Solve(fromRandom))];
        Assert.All(warm, (result, frame) =>
        {
            Assert.True(result.WarmStarted);
            Judge.Near(cold[frame].Objective, result, 0.5);
        });
        Assert.InRange(warm.Sum(result => result.Iterations), 1, cold.Sum(result => result.Iterations));
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void AnyBudgetGivesWeightsAsGoodAsZeroForcing(string variant)
    {
        foreach (TestProblem problem in (TestProblem[])[Multicast, Multicast with { TargetsDb = null, Total = 10 }])
        {
            double zeroForcing = problem.Solve(new() { Algorithm = PrecodingAlgorithm.Rzf }).Objective;
            foreach (int budget in (int[])[0, 8, 12, 20, 40])
            {
                SteppingClock clock = new();
                PrecodingResult result = problem.Solve(ScaVariants.Named(variant) with { Deadline = clock.Budget(budget).Deadline });
                Assert.Equal(PrecodingStatus.StoppedEarly, result.Status);
                Assert.InRange(clock.Now, 0, budget + 3);
                Assert.InRange(problem.LossDb(result.Objective, zeroForcing), -10, 0.001);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void UnreachableTargetsAreUnmet(string variant)
    {
        TestProblem twins = TestProblem.Of([1, 2], [1, 2]) with { TargetsDb = [3] };
        Assert.Equal(PrecodingStatus.TargetsUnmet, twins.Solve(ScaVariants.Named(variant)).Status);
        Assert.Equal(PrecodingStatus.TargetsUnmet, (Multicast with { Total = 0.01 }).Solve(ScaVariants.Named(variant)).Status);
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void AwkwardProblemsGetValidWeightsWhateverWasSolvedBefore(string variant)
    {
        PrecodingSolver used = new();
        AwkwardProblems.Spanning(4).SampleSeeded(
            drawn =>
            {
                TestProblem problem = variant == "CCP-ADMM" ? drawn : drawn with { PerAntenna = [], Total = drawn.IsFair ? 1 : drawn.Total };
                SolveOptions Options() => ScaVariants.Named(variant) with { Deadline = new SteppingClock().Budget(5000).Deadline };
                Assert.Equal(problem.Solve(Options()).Weights.Data, problem.Solve(Options(), solver: used).Weights.Data);
            },
            40);
    }

    [Theory]
    [InlineData(PrecodingAlgorithm.Asca)]
    [InlineData(PrecodingAlgorithm.Esca)]
    public void TheWeightProblemRefusesAntennaLimits(PrecodingAlgorithm algorithm)
    {
        InvalidProblemException refusal = Assert.Throws<InvalidProblemException>(() => (Multicast with { PerAntenna = [1] }).Solve(new() { Algorithm = algorithm }));
        Assert.Contains("CCP_ADMM", refusal.Message, StringComparison.Ordinal);
    }
}
