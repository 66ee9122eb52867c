using System.Numerics;
using Beamformer.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Precoding.Tests;

public sealed class TangentKernelTests
{
    private static readonly Gen<(VectorWidth Width, int Rows, int Columns, int Seed)> Shapes = Gen.Select(Gen.Enum<VectorWidth>(), Gen.Int[1, 21], Gen.Int[1, 5], Gen.Int[1, 100_000]);

    /// <summary>The set is convex, so the optimality conditions prove the nearest point.</summary>
    [Fact]
    public void AProjectionMeetsItsOptimalityConditions() => Shapes.Sample((width, rows, columns, seed) =>
    {
        const double Level = 2, Floor = 0.3, Penalty = 5;
        Random random = new(seed);
        SplitMatrix point = Draw(rows, columns, seed), tangents = Draw(rows, 1, seed + 1);
        Matrix<Complex> before = point.ToMatrix();
        RowCones cones = new();
        cones.Resize(rows);
        for (int row = 0; row < rows; row++)
        {
            (cones.Marked[row], cones.Ratio[row]) = (random.Next(columns), Math.Pow(10, (8 * random.NextDouble()) - 4));
            (cones.Floor[row], cones.Penalty[row]) = (Floor, Penalty);
        }

        Kernels.For(width).ProjectOnTangents(cones, Level, tangents, point);
        Assert.All(point.All.ToArray(), entry => Assert.True(double.IsFinite(entry)));
        for (int row = 0; row < rows; row++)
        {
            double ratio = Level * cones.Ratio[row], multiplier = cones.Multiplier[row] / Penalty, demand = (ratio * Floor) + tangents[row, 0].Power(), supply = 0;
            for (int column = 0; column < columns; column++)
            {
                bool marked = column == cones.Marked[row];
                Complex entry = point[row, column], gradient = marked ? -tangents[row, 0] : ratio * entry;
                Assert.InRange((entry + (multiplier * gradient) - before[row, column]).Magnitude, 0, 1e-9 * (1 + multiplier));
                demand += marked ? 0 : ratio * entry.Power();
                supply += marked ? 2 * (Complex.Conjugate(tangents[row, 0]) * entry).Real : 0;
            }

            Assert.InRange(multiplier, 0, double.MaxValue);
            Assert.InRange(supply / demand, 1 - 1e-6, multiplier > 0 ? 1 + 1e-6 : double.MaxValue);
        }
    });

    [Fact]
    public void AddingAColumnChangesThatColumnAlone() => Shapes.Sample((width, rows, columns, seed) =>
    {
        Complex factor = new(0.5, -3);
        SplitMatrix source = Draw(rows, 2, seed), target = Draw(rows, columns, seed + 1);
        Matrix<Complex> expected = target.ToMatrix();
        expected.SetColumn(seed % columns, expected.Column(seed % columns) + (factor * source.ToMatrix().Column(1)));
        Kernels.For(width).AddColumn(factor, source, 1, target, seed % columns);
        Assert.InRange((expected - target.ToMatrix()).FrobeniusNorm(), 0, 1e-12);
    });

    private static SplitMatrix Draw(int rows, int columns, int seed)
    {
        SplitMatrix matrix = new();
        matrix.CopyFrom(TestProblem.Rayleigh(columns, rows, seed: seed).Channel);
        return matrix;
    }
}
