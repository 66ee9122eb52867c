using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using Column = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Beamformer.Numerics.Tests;

public sealed class ConeSolverTests
{
    private readonly ConeSolver _solver = new();

    [Fact]
    public void LinearProgramEndsAtItsVertex()
    {
        // Maximise 3x + 5y with x ≤ 4, 2y ≤ 12 and 3x + 2y ≤ 18.
        DenseProgram program = new(Matrix<double>.Build.DenseOfRowArrays([-1, 0], [0, -2], [-3, -2]), Of(4, 12, 18), Of(-3, -5), [1, 1, 1]);
        Assert.Equal(ConeStatus.Optimal, program.Solve(_solver));
        Assert.InRange((Point() - Of(2, 6)).L2Norm(), 0, 1e-6);
        Assert.InRange((Multipliers() - Of(0, 1.5, 1)).L2Norm(), 0, 1e-6);
    }

    [Fact]
    public void LinearCostOverABallIsLeastOppositeToIt()
    {
        Assert.Equal(ConeStatus.Optimal, Ball(Of(3, -4)).Solve(_solver));
        Assert.InRange((Point() - Of(1 - 1.2, 5 + 1.6)).L2Norm(), 0, 1e-6);
    }

    [Fact]
    public void SolvableProgramsMeetTheKktConditions() => Gen.Int.SampleSeeded(
        seed =>
        {
            DenseProgram program = DenseProgram.Solvable(new Random(seed));
            Assert.Equal(ConeStatus.Optimal, program.Solve(_solver));
            Column slacks = program.Offsets + (program.Rows * Point());
            Assert.InRange(program.Excess(slacks), double.MinValue, 1e-6);
            Assert.InRange(program.Excess(Multipliers()), double.MinValue, 1e-12);
            Assert.InRange((program.Rows.TransposeThisAndMultiply(Multipliers()) - program.Cost).L2Norm(), 0, 1e-6);
            Assert.Equal(0, slacks * Multipliers(), 1e-5);
            Assert.InRange(_solver.Steps, 1, 30);
        },
        300);

    [Fact]
    public void InfeasibleProgramsEndInACertificate() => Gen.Int.SampleSeeded(seed =>
    {
        DenseProgram program = DenseProgram.Infeasible(new Random(seed));
        Assert.Equal(ConeStatus.Infeasible, program.Solve(_solver));
        Column certificate = Multipliers().Normalize(2);
        Assert.InRange(program.Excess(certificate), double.MinValue, 1e-12);
        Assert.InRange(program.Rows.TransposeThisAndMultiply(certificate).L2Norm(), 0, -1e-7 * (program.Offsets * certificate));
        Assert.True(new ConeCertificate().Refutes(_solver.Program, _solver.Multipliers, program.Sizes.Length, program.Cost.Count, radius: 1e3));
    });

    [Fact]
    public void UnboundedProgramsEndInARay() => Gen.Int.SampleSeeded(seed =>
    {
        DenseProgram program = DenseProgram.Unbounded(new Random(seed));
        Assert.Equal(ConeStatus.Unbounded, program.Solve(_solver));
        Column ray = Point() / -(program.Cost * Point());
        Assert.True(program.Cost * Point() < 0);
        Assert.InRange(program.Excess(program.Rows * ray), double.MinValue, 1e-7);
    });

    [Theory]
    [InlineData(0, true)]
    [InlineData(1, false)]
    public void VariableInNoRowIsFree(double cost, bool bounded)
    {
        DenseProgram program = new(Matrix<double>.Build.DenseOfRowArrays([1, 0]), Of(-1), Of(1, cost), [1]);
        Assert.Equal(bounded ? ConeStatus.Optimal : ConeStatus.Unbounded, program.Solve(_solver));
    }

    [Fact]
    public void CertificateHoldsExactlyUpToTheDistanceOfTheFeasibleSet()
    {
        // The ball's nearest point is √26 − 2 from the origin; a cost along its centre gives the multipliers that show it.
        Ball(Of(1, 5)).Solve(_solver);
        ConeCertificate certificate = new();
        Assert.True(certificate.Refutes(_solver.Program, _solver.Multipliers, 1, 2, Math.Sqrt(26) - 2.001));
        Gen.Double[-3, 3].Array[3].SampleSeeded(any => Assert.False(certificate.Refutes(_solver.Program, any, 1, 2, Math.Sqrt(26) - 1.999)), 500);
        Assert.False(certificate.Refutes(_solver.Program, _solver.Multipliers, 1, 2, Math.Sqrt(26) - 1.999));
        Assert.False(certificate.Refutes(_solver.Program, [double.NaN, 1, 5], 1, 2, 1));
    }

    [Fact]
    public void NeitherBadDataNorAnAbandonedSolveAffectsTheNext()
    {
        Ball(Of(3, -4)).Solve(_solver);
        Column first = Point();
        Assert.Equal(ConeStatus.Stalled, Ball(Of(double.NaN, 1)).Solve(_solver));
        Ball(Of(1, 1)).Load(_solver.Program);
        _solver.Start();
        Assert.Equal(ConeStatus.Running, _solver.Step());
        Ball(Of(3, -4)).Solve(_solver);
        Assert.Equal(first, Point());
    }

    [Fact]
    public void RepeatedShapeAllocatesNothing()
    {
        DenseProgram program = DenseProgram.Solvable(new Random(1));
        program.Solve(_solver);
        long before = GC.GetAllocatedBytesForCurrentThread();
        program.Solve(_solver);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void RowPastTheVariablesIsRefused()
    {
        _solver.Program.Reset(3);
        Assert.Throws<ArgumentOutOfRangeException>(() => _solver.Program.AddCone(0, 2, 2).Clear());
    }

    private static Column Of(params double[] values) => Column.Build.DenseOfArray(values);

    /// <summary>Radius 2 about (1, 5).</summary>
    private static DenseProgram Ball(Column cost) => new(Matrix<double>.Build.DenseOfRowArrays([0, 0], [1, 0], [0, 1]), Of(2, -1, -5), cost, [3]);

    private Column Point() => Of(_solver.Point.ToArray()) / _solver.Scale;

    private Column Multipliers() => Of(_solver.Multipliers.ToArray()) / _solver.Scale;
}
