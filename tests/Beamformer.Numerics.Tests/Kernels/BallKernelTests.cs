using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Beamformer.Numerics.Tests.KernelCheck;

namespace Beamformer.Numerics.Tests;

public class BallKernelTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(0.4)]
    public void AStepLandsOnTheNearestPointOfEachBall(double price) => AtEveryWidth((kernels, random) =>
    {
        (int rows, int columns) = (random.Size(), random.Next(1, 6));
        Matrix<Complex> point = random.Matrix(rows, columns), anchor = random.Matrix(rows, columns), lastStep = random.Matrix(rows, columns);
        RowBalls balls = new();
        balls.Resize(rows);
        balls.Penalty.CopyFrom(random.Vector(rows));
        balls.Limit.CopyFrom(random.Vector(rows));
        balls.Limit[random.Next(rows)] = 0;
        SplitMatrix moved = anchor.Split(), step = lastStep.Split();
        kernels.Reflect(balls, point.Split(), moved);
        (SplitGap gap, double overlap) = kernels.Relax(balls, price, point.Split(), moved, 1.5, step);

        Matrix<Complex> reflection = (2 * point) - anchor, nearest = reflection.Clone();
        for (int row = 0; row < rows; row++)
        {
            double norm = reflection.Row(row).L2Norm(), penalty = balls.Penalty[row];
            double kept = Math.Min(Math.Sqrt(balls.Limit[row]), norm * penalty / (penalty + price));
            nearest.SetRow(row, reflection.Row(row) * (kept / norm));
            Assert.Equal(norm * norm, balls.Reflected[row], 1e-12);

            // Stationarity: the multiplier's pull toward zero balances the penalty's pull toward the reflection.
            Assert.Equal(kept > 0 ? penalty * (norm - kept) : 0, balls.Multiplier[row] * kept, 1e-12);
        }

        Matrix<Complex> difference = nearest - point;
        Same(1.5 * difference, step);
        Same(anchor + (1.5 * difference), moved);
        double WithDifference(Matrix<Complex> other) => (other.ConjugateTranspose() * balls.Penalty.Diagonal() * difference).Trace().Real;
        Assert.Equal(WithDifference(difference), gap.Residual, 1e-9);
        Assert.Equal(2 * WithDifference(nearest - reflection), gap.Correction, 1e-9);
        Assert.Equal(WithDifference(lastStep), overlap, 1e-9);
        Assert.All([.. balls.Reflected.All[rows..], .. balls.Multiplier.All[rows..]], padding => Assert.Equal(0, padding));
    });
}
