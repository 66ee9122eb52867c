using System.Numerics;
using Beamformer.Simulation;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Precoding.Tests;

/// <summary>
/// Multicast with enough beams for products in single precision. Weights in COMPLEX128 never use those, and so are the truth.
/// </summary>
public sealed class SinglePrecisionTests
{
    private const int Antennas = 48;
    private const int Users = 42;
    private const int Groups = 14;

    /// <summary>Rounding the weights alone moves them by less than this share.</summary>
    private const double RoundingShare = 1e-7;

    private static readonly SolveOptions InSingle = new() { WeightEncoding = MatrixEncoding.Complex64 };
    private static readonly SolveOptions InDouble = new() { WeightEncoding = MatrixEncoding.Complex128 };

    [Theory]
    [InlineData(Antennas, false, false)]
    [InlineData(Antennas, true, true)]
    [InlineData(36, false, true)]
    [InlineData(36, true, false)]
    public void OrdinaryFramesUseItAndLoseNothing(int antennas, bool isFair, bool limitsAntennas) => Gen.Int[1, 1000].SampleSeeded(
        seed =>
        {
            TestProblem problem = TestProblem.Rayleigh(antennas, Users, Groups, seed) with
            {
                TargetsDb = isFair ? null : [3],
                Total = limitsAntennas ? 0 : 10,
                PerAntenna = limitsAntennas ? [0.2] : [],
            };
            (PrecodingResult rough, PrecodingResult exact) = (problem.Solve(InSingle), problem.Solve(InDouble));
            Assert.Equal(exact.Status, rough.Status);
            Assert.InRange(problem.LossDb(rough.Objective, exact.Objective), -0.02, 0.02);
            Assert.True(Misalignment(rough, exact) > RoundingShare, "Single precision was not used.");
        },
        cases: 3);

    [Fact]
    public void AWarmSatelliteTrackMeetsItsTargetsAtTheSamePower()
    {
        (WarmState roughState, WarmState exactState) = (new(), new());
        foreach (TestProblem problem in TestProblem.Trace(Scenario.Satellite, 10))
        {
            PrecodingResult rough = problem.Solve(InSingle, roughState);
            PrecodingResult exact = problem.Solve(InDouble, exactState);
            Assert.Equal(PrecodingStatus.Solved, rough.Status);
            Assert.InRange(problem.LossDb(rough.Objective, exact.Objective), -0.02, 0.02);
        }
    }

    [Theory]
    [InlineData(80, 1, 0)]
    [InlineData(10, 1e-5, 0)]
    [InlineData(10, 1e-3, 1)]
    public void HighSinrsFaintUsersAndAlignedUsersStayInDoublePrecision(double targetDb, double ownShare, double rivalsShare)
    {
        TestProblem problem = TestProblem.Rayleigh(Antennas, Users, Groups) with { TargetsDb = [targetDb] };
        Matrix<Complex> channel = problem.Channel;
        channel.SetRow(0, (channel.Row(0) * ownShare) + (channel.Row(Users - 1) * rivalsShare));

        (PrecodingResult rounded, PrecodingResult exact) = (problem.Solve(InSingle), problem.Solve(InDouble));
        Assert.Equal(exact.Iterations, rounded.Iterations);
        Assert.InRange(Misalignment(rounded, exact), 0, RoundingShare);
    }

    [Fact]
    public void AFrameInDoublePrecisionIsUntouchedByAnEarlierOneInSingle()
    {
        TestProblem problem = TestProblem.Rayleigh(Antennas, Users, Groups) with { Total = 10 };
        PrecodingSolver used = new();
        problem.Solve(InSingle, solver: used);
        Assert.Equal(problem.Solve(InDouble).Weights.Data.ToArray(), problem.Solve(InDouble, solver: used).Weights.Data.ToArray());
    }

    /// <summary>The greatest distance between two beams' directions. The finish corrects their powers.</summary>
    private static double Misalignment(PrecodingResult first, PrecodingResult second) =>
        (first.Weights.ToMatrix().NormalizeColumns(2) - second.Weights.ToMatrix().NormalizeColumns(2)).ColumnNorms(2).Maximum();
}
