using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Beamformer.Numerics.Tests.KernelCheck;

namespace Beamformer.Numerics.Tests;

public class ConeKernelTests
{
    private const double Level = 1.7;

    [Fact]
    public void AStepLandsOnTheNearestPointOfEachCone() => AtEveryWidth((kernels, random) =>
    {
        (RowCones cones, Matrix<Complex> point, Matrix<Complex> anchor) = Draw(random);
        Matrix<Complex> reflection = (2 * point) - anchor, lastStep = random.Matrix(point.RowCount, point.ColumnCount);
        SplitMatrix moved = anchor.Split(), step = lastStep.Split();
        kernels.Reflect(cones, point.Split(), moved);
        kernels.Project(cones, Level);
        (SplitGap gap, double overlap) = kernels.Relax(cones, point.Split(), moved, 1.5, step);

        Matrix<Complex> nearest = Nearest(cones, point, reflection), difference = step.ToMatrix() / 1.5;
        Assert.InRange((point + difference - nearest).FrobeniusNorm(), 0, 1e-3 * nearest.FrobeniusNorm());
        Same(anchor + step.ToMatrix(), moved);
        double WithDifference(Matrix<Complex> other) => (other.ConjugateTranspose() * cones.Penalty.Diagonal() * difference).Trace().Real;
        Assert.Equal(WithDifference(difference), gap.Residual, 1e-9);
        Assert.Equal(2 * WithDifference(point + difference - reflection), gap.Correction, 1e-9);
        Assert.Equal(WithDifference(lastStep), overlap, 1e-9);
    });

    [Fact]
    public void TheSlopeIsThatOfThePrice() => AtEveryWidth((kernels, random) =>
    {
        (RowCones cones, Matrix<Complex> point, _) = Draw(random);
        kernels.Reflect(cones, point.Split(), point.Split());
        ConeSums sums = kernels.Project(cones, Level);
        Assert.Equal(Enumerable.Range(0, point.RowCount).Sum(row => cones.Multiplier[row] * Level * cones.Ratio[row] * cones.Floor[row]), sums.FloorPrice, 1e-9);
        Assert.Equal((kernels.Project(cones, Level * Math.Exp(1e-6)).FloorPrice - sums.FloorPrice) / 1e-6, sums.Slope, 0.01 * sums.FullSlope);
    });

    private static (RowCones Cones, Matrix<Complex> Point, Matrix<Complex> Anchor) Draw(Random random)
    {
        int rows = random.Size(), columns = random.Next(1, 6);
        RowCones cones = new();
        cones.Resize(rows);
        for (int row = 0; row < rows; row++)
        {
            (cones.Marked[row], cones.Penalty[row]) = (random.Next(columns), random.NextDouble() + 0.1);
            (cones.Ratio[row], cones.Floor[row]) = (Math.Pow(10, (4 * random.NextDouble()) - 2), Math.Pow(10, -3 * random.NextDouble()));
        }

        return (cones, random.Matrix(rows, columns), random.Matrix(rows, columns));
    }

    /// <summary>Searches along the cone's boundary, with no use of the optimality condition that the kernel solves.</summary>
    private static Matrix<Complex> Nearest(RowCones cones, Matrix<Complex> point, Matrix<Complex> reflection)
    {
        Matrix<Complex> nearest = reflection.Clone();
        for (int row = 0; row < point.RowCount; row++)
        {
            int marked = (int)cones.Marked[row];
            Complex phase = point[row, marked] / point[row, marked].Magnitude;
            double along = (reflection[row, marked] / phase).Real, others = Math.Sqrt(reflection.Row(row).Where((_, column) => column != marked).Sum(entry => entry.MagnitudeSquared()));
            double Boundary(double norm) => Math.Sqrt(Level * cones.Ratio[row] * ((norm * norm) + cones.Floor[row]));
            if (along < Boundary(others))
            {
                double norm = Generate.LinearSpaced(5000, 0, others).MinBy(trial => Math.Pow(Boundary(trial) - along, 2) + Math.Pow(trial - others, 2));
                nearest.SetRow(row, reflection.Row(row) * (others > 0 ? norm / others : 0));
                nearest[row, marked] = reflection[row, marked] + ((Boundary(norm) - along) * phase);
            }
        }

        return nearest;
    }
}
