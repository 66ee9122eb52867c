using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Precoding.Tests;

/// <summary>Recomputes what a result claims from its weights alone, with MathNet.</summary>
internal static class Judge
{
    public static double Decibels(double ratio) => 10 * Math.Log10(Math.Max(ratio, 1e-20));

    public static double Each(double[] values, int index, double whenEmpty) => values.Length == 0 ? whenEmpty : values[values.Length == 1 ? 0 : index];

    public static void Check(TestProblem problem, PrecodingResult result)
    {
        Matrix<Complex> weights = result.Weights.ToMatrix();
        double power = CheckPower(weights, problem.Total, problem.PerAntenna, result);
        double[] sinr = Sinr(problem, weights);
        double level = double.PositiveInfinity;
        bool resolved = true;
        for (int user = 0; user < sinr.Length; user++)
        {
            Assert.True(float.IsFinite(result.SinrDb[user]));

            // Noise 240 dB below the sums that cancel above it is lost in their rounding, on which no two orders of summing agree.
            resolved &= Math.Pow(problem.Channel.Row(user).L2Norm(), 2) * power < 1e24 * Each(problem.Noise, user, 1);
            Assert.True(!resolved || Math.Abs(Math.Max(Decibels(sinr[user]), -60) - Math.Max(result.SinrDb[user], -60)) < 0.01, $"User {user} has {Decibels(sinr[user])} dB.");
            level = Math.Min(level, sinr[user] / Math.Pow(10, Each(problem.TargetsDb ?? problem.WeightsDb, user, 0) / 10));
        }

        if (problem.IsFair)
        {
            Assert.True(Met(result));
            Assert.True(!resolved || sinr.Min() < 1e-20 || Math.Abs(result.Objective - level) <= 1e-3 * level, $"Claimed {result.Objective}, found {level}.");
        }
        else
        {
            Assert.Equal(power, result.Objective, 1e-9 * power);
            Assert.True(!resolved || (Met(result) ? Decibels(level) >= -0.01 : level < 1), $"{result.Status} at {Decibels(level)} dB from the targets.");
        }
    }

    /// <summary>The weights are finite and within the limits, with no tolerance beyond double precision. Returns the total power.</summary>
    public static double CheckPower(Matrix<Complex> weights, double total, double[] perAntenna, PrecodingResult result)
    {
        Assert.All(weights.Enumerate(), entry => Assert.True(Complex.IsFinite(entry)));
        double[] powers = [.. weights.EnumerateRows().Select(row => row.Sum(Power))];
        Assert.InRange(powers.Sum(), 0, total > 0 ? total * (1 + 1e-12) : double.MaxValue);
        Assert.All(powers, (power, antenna) => Assert.InRange(power, 0, Each(perAntenna, antenna, 1e300) * (1 + 1e-12)));
        Assert.Equal(powers.Sum(), result.TotalPower, 1e-9 * powers.Sum());
        return powers.Sum();
    }

    public static bool Met(PrecodingResult result) => result.Status is PrecodingStatus.Solved or PrecodingStatus.StoppedEarly;

    public static double[] Sinr(TestProblem problem, Matrix<Complex> weights)
    {
        List<uint> labels = [.. problem.Groups.Distinct().Order()];
        Assert.Equal((problem.Channel.ColumnCount, labels.Count > 0 ? labels.Count : problem.Channel.RowCount), (weights.RowCount, weights.ColumnCount));
        return [.. (problem.Channel * weights).EnumerateRows().Select((row, user) =>
        {
            int own = labels.Count > 0 ? labels.IndexOf(problem.Groups[user]) : user;
            return Power(row[own]) / (row.Where((_, beam) => beam != own).Sum(Power) + Each(problem.Noise, user, 1));
        })];
    }

    /// <summary>The targets are met and the objective is within so many decibels of the expected one, either way.</summary>
    public static void Near(double expected, PrecodingResult result, double toleranceDb = 0.05)
    {
        Assert.True(Met(result), $"The status is {result.Status}.");
        Assert.InRange(Decibels(result.Objective / expected), -toleranceDb, toleranceDb);
    }

    private static double Power(Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);
}
