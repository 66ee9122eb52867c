using System.Numerics;
using Beamformer.Numerics;
using CsCheck;

namespace Beamformer.Precoding.Tests;

public class InvarianceTests
{
    private static readonly Gen<TestProblem> Problems = Gen.Select(Gen.Int[1, 4], Gen.Int[1, 4], Gen.Int[0, 3], Gen.Int, (groups, size, kind, seed) =>
        TestProblem.Rayleigh(24, groups * size, groups, seed) with
        {
            TargetsDb = kind < 2 ? [10] : null,
            Total = kind == 2 ? 5 : 0,
            PerAntenna = kind % 2 == 1 ? [1] : [],
        });

    [Fact]
    public void UnitsDoNotMatter() =>
        Gen.Select(Problems, Gen.Double[-9, 6], Gen.Double[-9, 9]).SampleSeeded(draw =>
        {
            (TestProblem problem, double gain, double power) = (draw.Item1, Math.Pow(10, draw.Item2), Math.Pow(10, draw.Item3));
            TestProblem scaled = problem with
            {
                Channel = problem.Channel * gain,
                Noise = [gain * gain * power],
                Total = problem.Total * power,
                PerAntenna = [.. problem.PerAntenna.Select(limit => limit * power)],
            };
            Judge.Near(problem.Solve().Objective * (problem.IsFair ? 1 : power), scaled.Solve(), 1e-4);
        });

    [Fact]
    public void OrderAndPhaseDoNotMatter() =>
        Gen.Select(Problems, Gen.Int).SampleSeeded(draw => Judge.Near(draw.Item1.Solve().Objective, draw.Item1.Shuffled(new Random(draw.Item2)).Solve(), 1e-3));

    [Fact]
    public void VectorWidthDoesNotMatter() =>
        Problems.SampleSeeded(
            problem =>
            {
                foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
                {
                    Judge.Near(problem.Solve().Objective, problem.Solve(solver: new PrecodingSolver(Kernels.For(width))), 1e-4);
                }
            },
            20);

    [Fact]
    public void WhatASolverDidBeforeDoesNotMatter()
    {
        PrecodingSolver used = new();
        Gen.Select(AwkwardProblems.Spanning(35), AwkwardProblems.Spanning(2)).SampleSeeded(
            draw =>
            {
                draw.Item1.Solve(solver: used);
                Assert.Equal(draw.Item2.Solve().Weights.Data, draw.Item2.Solve(solver: used).Weights.Data);
            },
            200);
    }

    [Fact]
    public void MinPowerAndMaxMinAreInverses() =>
        Problems.Where(problem => !problem.IsFair && problem.PerAntenna.Length == 0).SampleSeeded(
            problem => Judge.Near(10, (problem with { TargetsDb = null, Total = problem.Solve().Objective }).Solve(), 0.1),
            30);

    [Theory]
    [InlineData(MatrixEncoding.Complex64)]
    [InlineData(MatrixEncoding.ScaledInt16)]
    public void EncodingHardlyMatters(MatrixEncoding encoding) =>
        Problems.SampleSeeded(problem => Judge.Near(problem.Solve().Objective, problem.Solve(new SolveOptions { WeightEncoding = encoding }), 0.01), 30);

    [Fact]
    public void EveryChannelEncodingReadsTheSameEntries()
    {
        short[] integers = [3, -4, 0, 2, 7, 1, -5, 6];
        MatrixView packed = new(2, 2, System.Runtime.InteropServices.MemoryMarshal.AsBytes<short>(integers), MatrixEncoding.ScaledInt16, 0.5);
        MatrixView singles = new(2, 2, [.. integers.Select(part => part * 0.5f)]);
        double expected = (TestProblem.Of([new Complex(1.5, -2), new Complex(0, 1)], [new Complex(3.5, 0.5), new Complex(-2.5, 3)]) with { Total = 1 }).Solve().Objective;
        PrecodingProblem problem = new() { Channel = packed, Objective = Objective.MaxMinFair(), TotalPower = 1 };
        Judge.Near(expected, new PrecodingSolver().Solve(problem), 0.01);
        Judge.Near(expected, new PrecodingSolver().Solve(problem with { Channel = singles }), 1e-4);
    }
}
