using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Beamformer.Numerics.Tests.KernelCheck;

namespace Beamformer.Numerics.Tests;

public sealed class TangentKernelTests
{
    /// <summary>The set is convex, so the optimality conditions prove the nearest point.</summary>
    [Fact]
    public void AProjectionMeetsItsOptimalityConditions() => AtEveryWidth((kernels, random) =>
    {
        const double Level = 2, Floor = 0.3, Penalty = 5;
        (int rows, int columns) = (random.Size(), random.Next(1, 6));
        SplitMatrix point = random.Matrix(rows, columns).Split(), tangents = random.Matrix(rows, 1).Split();
        Matrix<Complex> before = point.ToMatrix();
        RowCones cones = new();
        cones.Resize(rows);
        for (int row = 0; row < rows; row++)
        {
            (cones.Marked[row], cones.Ratio[row]) = (random.Next(columns), Math.Pow(10, (8 * random.NextDouble()) - 4));
            (cones.Floor[row], cones.Penalty[row]) = (Floor, Penalty);
        }

        kernels.ProjectOnTangents(cones, Level, tangents, point);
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
    public void AddingAColumnChangesThatColumnAlone() => AtEveryWidth((kernels, random) =>
    {
        Complex factor = new(0.5, -3);
        (int rows, int column) = (random.Size(), random.Next(4));
        Matrix<Complex> source = random.Matrix(rows, 2), expected = random.Matrix(rows, 4);
        SplitMatrix target = expected.Split();
        expected.SetColumn(column, expected.Column(column) + (factor * source.Column(1)));
        kernels.AddColumn(factor, source.Split(), 1, target, column);
        Assert.InRange((expected - target.ToMatrix()).FrobeniusNorm(), 0, 1e-12);
        Same(expected, target);
    });
}
