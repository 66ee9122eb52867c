using System.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Numerics.Tests;

/// <summary>Runs a check at every width, on ragged sizes, and compares with MathNet.</summary>
internal static class KernelCheck
{
    public static void AtEveryWidth(Action<Kernels, Random> check, int cases = 40)
    {
        foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
        {
            Gen.Int.SampleSeeded(seed => check(Kernels.For(width), new Random(seed)), cases);
        }
    }

    public static int Size(this Random random) => random.Next(1, 36);

    public static Matrix<Complex> Matrix(this Random random, int rows, int columns) =>
        Matrix<Complex>.Build.Dense(rows, columns, (_, _) => new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5));

    public static RealVector Vector(this Random random, int length)
    {
        RealVector vector = new();
        foreach (ref double entry in vector.Resize(length))
        {
            entry = random.NextDouble() + 0.1;
        }

        return vector;
    }

    public static SplitMatrix Split(this Matrix<Complex> matrix)
    {
        SplitMatrix split = new();
        split.CopyFrom(matrix);
        return split;
    }

    public static Matrix<Complex> Diagonal(this RealVector vector) => Matrix<Complex>.Build.DenseDiagonal(vector.Length, vector.Length, index => vector[index]);

    /// <summary>The entries agree, and the padding is still zero.</summary>
    public static void Same(Matrix<Complex> expected, SplitMatrix actual, double tolerance = 1e-12)
    {
        Assert.InRange((expected - actual.ToMatrix()).FrobeniusNorm(), 0, tolerance * expected.FrobeniusNorm());
        Assert.Equal(actual.ToMatrix().Split().All.ToArray(), actual.All.ToArray());
    }

    public static void Same(IEnumerable<double> expected, ReadOnlySpan<double> actual) =>
        Assert.Equal(expected, actual.ToArray(), (left, right) => Math.Abs(left - right) <= 1e-11);
}
