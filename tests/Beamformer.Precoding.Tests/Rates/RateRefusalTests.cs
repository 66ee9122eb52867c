using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Precoding.Tests;

public class RateRefusalTests
{
    private static readonly RateProblem Good = RateProblem.Rayleigh(4, 3, 10);
    private static readonly RateProblem Efficient = Good with { Inefficiency = 2, CircuitPower = 1 };

    private static readonly (RateProblem Problem, string Message)[] Faults =
    [
        (Good with { Weights = [1, 2] }, "sum_rate.weights: found 2 values"),
        (Good with { Weights = [1, -2, 1] }, "sum_rate.weights[1]: found -2"),
        (Good with { MinRates = [double.NaN] }, "sum_rate.min_rates[0]: found NaN"),
        (Good with { MinRates = [0, 0, 5e6] }, "sum_rate.min_rates[2]: found 5E+06, expected 0 to 10000 bit/s/Hz"),
        (Efficient with { Weights = [double.PositiveInfinity] }, "energy_efficiency.rates.weights[0]: found Infinity"),
        (Efficient with { MinRates = [1, 1, 1, 1] }, "energy_efficiency.rates.min_rates: found 4 values"),
        (Efficient with { Inefficiency = -1 }, "energy_efficiency.amplifier_inefficiency: found -1"),
        (Efficient with { CircuitPower = 0 }, "energy_efficiency.circuit_power: found 0"),
        (Good with { Link = Good.Link with { Total = 0 } }, "power: found no limit"),
        (Good with { Link = Good.Link with { Groups = [5, 8, 5] } }, "groups[2]: found 5, as in row 0"),
        (Good with { Splits = true, Link = Good.Link with { InitialWeights = Matrix<Complex>.Build.Dense(4, 3) } }, "initial_weights: found 4 x 3, expected 4 x 4"),
    ];

    [Fact]
    public void NamesTheFieldAndTheValue() =>
        Assert.All(Faults, fault => Assert.StartsWith(fault.Message, Assert.Throws<InvalidProblemException>(() => fault.Problem.Solve()).Message, StringComparison.Ordinal));

    [Fact]
    public void AnAlgorithmForOtherObjectivesIsRefusedByName()
    {
        Assert.Contains("MMSE_ADMM", Assert.Throws<InvalidProblemException>(() => Good.Solve(new SolveOptions { Algorithm = PrecodingAlgorithm.MmseAdmm })).Detail, StringComparison.Ordinal);
        Assert.Contains("WMMSE", Assert.Throws<InvalidProblemException>(() => Good.Link.Solve(new SolveOptions { Algorithm = PrecodingAlgorithm.Wmmse })).Detail, StringComparison.Ordinal);
    }

    [Fact]
    public void GroupsOfOneOnlyOrderTheBeams() =>
        Assert.Equal(Good.Solve().Objective, (Good with { Link = Good.Link with { Groups = [9, 2, 4] } }).Solve().Objective, 1e-3);
}
