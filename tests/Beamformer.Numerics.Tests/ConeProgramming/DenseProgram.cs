using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Column = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Beamformer.Numerics.Tests;

/// <summary>A cone program in MathNet's terms, and random ones that are built around a known verdict.</summary>
internal sealed record DenseProgram(Matrix<double> Rows, Column Offsets, Column Cost, int[] Sizes)
{
    /// <summary>Strictly feasible on both sides. It may have fewer rows than variables, and its rows have runs of zeros.</summary>
    public static DenseProgram Solvable(Random random)
    {
        int[] sizes = [.. Enumerable.Range(0, random.Next(2, 12)).Select(_ => random.Next(2) == 0 ? 1 : random.Next(2, 9))];
        Matrix<double> rows = Matrix<double>.Build.Random(sizes.Sum(), random.Next(1, 20), new Normal(random));
        for (int row = 0; row < rows.RowCount; row++)
        {
            int zeros = random.Next(3) == 0 ? random.Next(rows.ColumnCount) : 0;
            rows.ClearSubMatrix(row, 1, random.Next(2) * (rows.ColumnCount - zeros), zeros);
        }

        return new DenseProgram(rows, Inside(sizes, random) - (rows * Draw(rows.ColumnCount, random)), rows.TransposeThisAndMultiply(Inside(sizes, random)), sizes);
    }

    public static DenseProgram Infeasible(Random random)
    {
        DenseProgram program = Solvable(random);
        Column z = Inside(program.Sizes, random).Normalize(2);
        Matrix<double> rows = program.Rows - z.OuterProduct(z * program.Rows);
        return new DenseProgram(rows, program.Offsets - (z * ((z * program.Offsets) + 0.5)), rows.TransposeThisAndMultiply(Inside(program.Sizes, random)), program.Sizes);
    }

    public static DenseProgram Unbounded(Random random)
    {
        DenseProgram program = Solvable(random);
        Column ray = Draw(program.Cost.Count, random).Normalize(2);
        Matrix<double> rows = program.Rows + (Inside(program.Sizes, random) - (program.Rows * ray)).OuterProduct(ray);
        return new DenseProgram(rows, Inside(program.Sizes, random), program.Cost - (ray * ((ray * program.Cost) + 0.5)), program.Sizes);
    }

    /// <summary>How far outside its worst cone a vector is; negative inside them all.</summary>
    public double Excess(Column vector) => Sizes.Select((size, cone) =>
    {
        double[] part = [.. vector.Skip(Sizes.Take(cone).Sum()).Take(size)];
        return Math.Sqrt(part.Skip(1).Sum(entry => entry * entry)) - part[0];
    }).Max();

    public void Load(ConeProgram program)
    {
        program.Reset(Cost.Count);
        Cost.AsArray().CopyTo(program.Cost);
        for (int cone = 0, row = 0; cone < Sizes.Length; cone++)
        {
            for (int index = 0; index < Sizes[cone]; index++, row++)
            {
                int first = 0, end = Cost.Count;
                while (first < end && (Rows[row, first] == 0 || Rows[row, end - 1] == 0))
                {
                    (first, end) = Rows[row, first] == 0 ? (first + 1, end) : (first, end - 1);
                }

                Span<double> entries = index == 0 ? program.AddCone(Offsets[row], first, end - first) : program.AddRow(Offsets[row], first, end - first);
                for (int column = first; column < end; column++)
                {
                    entries[column - first] = Rows[row, column];
                }
            }
        }
    }

    public ConeStatus Solve(ConeSolver solver)
    {
        Load(solver.Program);
        solver.Start();
        while (solver.Status == ConeStatus.Running)
        {
            solver.Step();
        }

        return solver.Status;
    }

    private static Column Draw(int length, Random random) => Column.Build.Random(length, new Normal(random));

    private static Column Inside(int[] sizes, Random random) => Column.Build.DenseOfEnumerable(sizes.SelectMany(size =>
    {
        Column part = Draw(size, random);
        part[0] = part.L2Norm() + 0.1;
        return part;
    }).ToArray());
}
