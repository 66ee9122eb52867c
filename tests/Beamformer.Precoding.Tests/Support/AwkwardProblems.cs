using System.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Precoding.Tests;

/// <summary>Small valid problems with everything that makes one hard: twins, zero rows, dead antennas, and wide ranges.</summary>
internal static class AwkwardProblems
{
    /// <summary>Gains, noise and limits each spread over this many powers of ten either way.</summary>
    public static Gen<TestProblem> Spanning(double decades) => Gen.Int.Select(seed => Draw(new Random(seed), decades));

    private static TestProblem Draw(Random random, double decades)
    {
        int antennas = random.Next(1, 13), users = random.Next(1, 13), groups = random.Next(0, users + 1);
        double Magnitude() => Math.Pow(10, decades * ((2 * random.NextDouble()) - 1));
        double[] List(int length, Func<double> draw) => [.. Enumerable.Range(0, random.Next(2) == 0 ? 1 : length).Select(_ => draw())];
        Matrix<Complex> channel = TestProblem.Rayleigh(antennas, users, seed: random.Next()).Channel;
        for (int user = 0; user < users; user++)
        {
            MathNet.Numerics.LinearAlgebra.Vector<Complex> row = channel.Row(user), other = channel.Row(random.Next(user + 1));
            channel.SetRow(user, random.Next(16) switch
            {
                0 => row * 0,
                1 => other,
                2 => other + (row * other.L2Norm() * Math.Pow(10, -8 * random.NextDouble())),
                3 or 4 => row * Math.Sqrt(Magnitude()),
                _ => row,
            });
        }

        if (random.Next(8) == 0)
        {
            channel.ClearColumn(random.Next(antennas));
        }

        bool fair = random.Next(2) == 0;
        int limits = random.Next(fair ? 1 : 0, 4);
        double[] decibels = List(users, () => Math.Min(5 * decades, 140) * ((2 * random.NextDouble()) - 1));
        return new TestProblem(channel)
        {
            Groups = groups == 0 ? [] : [.. Enumerable.Range(0, users).Select(_ => (uint)random.Next(groups) * 1_000_003)],
            Noise = List(users, Magnitude),
            Total = (limits & 1) != 0 ? Magnitude() : 0,
            PerAntenna = (limits & 2) != 0 ? List(antennas, () => random.Next(10) == 0 ? 0 : Magnitude()) : [],
            TargetsDb = fair ? null : decibels,
            WeightsDb = fair ? decibels : [],
        };
    }
}
