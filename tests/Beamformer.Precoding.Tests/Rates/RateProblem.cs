using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Precoding.Tests;

/// <summary>A rate objective on the channel, noise and limits of a <see cref="TestProblem"/>. With no circuit power it is the sum rate.</summary>
internal sealed record RateProblem(TestProblem Link)
{
    public double[] Weights { get; init; } = [];

    public double[] MinRates { get; init; } = [];

    public bool Splits { get; init; }

    public double Inefficiency { get; init; }

    public double? CircuitPower { get; init; }

    public static RateProblem Rayleigh(int antennas, int users, double total, int seed = 1) => new(TestProblem.Rayleigh(antennas, users, seed: seed) with { Total = total });

    public static RateProblem Of(double total, params Complex[][] rows) => new(TestProblem.Of(rows) with { Total = total });

    public RateProblem On(Matrix<Complex> channel) => this with { Link = Link with { Channel = channel } };

    public PrecodingProblem ToProblem() => Link.ToProblem() with
    {
        Objective = CircuitPower is { } circuit ? Objective.EnergyEfficiency(Inefficiency, circuit, Weights, MinRates, Splits) : Objective.SumRate(Weights, MinRates, Splits),
    };

    /// <summary>Solves, and recomputes every claim of the result from its weights alone.</summary>
    public PrecodingResult Solve(SolveOptions options = default, WarmState? state = null, PrecodingSolver? solver = null)
    {
        PrecodingResult result = (solver ?? new PrecodingSolver()).Solve(ToProblem(), options, state);
        Check(result);
        return result;
    }

    private void Check(PrecodingResult result)
    {
        int users = Link.Channel.RowCount;
        Matrix<Complex> weights = result.Weights.ToMatrix();
        double power = Judge.CheckPower(weights, Link.Total, Link.PerAntenna, result);
        Assert.Equal((users + (Splits ? 1 : 0), users, users), (weights.ColumnCount, result.Rates.Length, result.CommonRates.Length));
        Assert.True(double.IsFinite(result.Objective));

        // As in the judge: noise 240 dB below the sums that cancel above it is lost in their rounding.
        if (Enumerable.Range(0, users).Any(user => Math.Pow(Link.Channel.Row(user).L2Norm(), 2) * power > 1e24 * Judge.Each(Link.Noise, user, 1)))
        {
            return;
        }

        double[] sinr = Judge.Sinr(Link, weights.SubMatrix(0, weights.RowCount, 0, users));
        Matrix<double> heard = (Link.Channel * weights).Map(entry => entry.Magnitude * entry.Magnitude);
        double sum = 0, commonSum = 0, capacity = Splits ? double.MaxValue : 0, shortfall = 0;
        for (int user = 0; user < users; user++)
        {
            double rate = Math.Log2(1 + sinr[user]) + result.CommonRates[user];
            Assert.True(result.CommonRates[user] >= 0);
            Assert.Equal(rate, result.Rates[user], 1e-3);
            Assert.Equal(Math.Max(Judge.Decibels(sinr[user]), -60), Math.Max(result.SinrDb[user], -60), 0.01);
            capacity = Splits ? Math.Min(capacity, Math.Log2(1 + (heard[user, users] / (heard.Row(user).SubVector(0, users).Sum() + Judge.Each(Link.Noise, user, 1))))) : 0;
            (sum, commonSum) = (sum + (Judge.Each(Weights, user, 1) * result.Rates[user]), commonSum + result.CommonRates[user]);
            shortfall = Math.Max(shortfall, Judge.Each(MinRates, user, 0) - rate);
        }

        Assert.Equal(capacity, commonSum, 1e-4);
        Assert.Equal(sum / (CircuitPower is { } circuit ? (Inefficiency * power) + circuit : 1), result.Objective, 1e-6 * result.Objective);
        Assert.True(Judge.Met(result) ? shortfall <= 1e-3 : shortfall > 5e-4, $"{result.Status} with a shortfall of {shortfall}.");
    }
}
