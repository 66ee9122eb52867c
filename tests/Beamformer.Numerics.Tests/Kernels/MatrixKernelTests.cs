using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Beamformer.Numerics.Tests.KernelCheck;

namespace Beamformer.Numerics.Tests;

public class MatrixKernelTests
{
    [Fact]
    public void ProductsMatchMathNet() => AtEveryWidth((ofWidth, random) =>
    {
        Kernels kernels = random.Next(2) == 0 ? ofWidth : ofWidth.ForProofs();
        Matrix<Complex> left = random.Matrix(random.Size(), random.Size()), right = random.Matrix(left.ColumnCount, random.Size());
        SplitMatrix result = new();
        kernels.Multiply(left.Split(), right.Split(), result);
        Same(left * right, result);
        kernels.MultiplyAdd(left.Split(), right.Split(), result);
        Same(2 * left * right, result);
        kernels.MultiplyByAdjoint(left.Split(), right.ConjugateTranspose().Split(), result);
        Same(left * right, result);
        kernels.MultiplyHermitian(left.Split(), left.ConjugateTranspose().Split(), result);
        Same(left * left.ConjugateTranspose(), result);
        kernels.Adjoint(left.Split(), result);
        Same(left.ConjugateTranspose(), result, 0);
    });

    [Fact]
    public void ProductsForProofsKeepATinyImaginaryPart() => AtEveryWidth(
        (kernels, random) =>
        {
            // Gauss's form would lose it beside the real part.
            Matrix<Complex> left = random.Matrix(random.Size(), 1).Map(entry => new Complex(1 + entry.Real, 1e-30));
            SplitMatrix result = new();
            kernels.ForProofs().Multiply(left.Split(), Matrix<Complex>.Build.Dense(1, 5, 2).Split(), result);
            Assert.All(result.ToMatrix().Enumerate(), entry => Assert.Equal(2e-30, entry.Imaginary));
        },
        3);

    [Fact]
    public void SingleProductsMatchMathNetWhateverTheScratchHeld()
    {
        const double Tolerance = 2e-6;
        ProductScratch scratch = new();
        scratch.Reserve(80, 80);
        AtEveryWidth((kernels, random) =>
        {
            scratch.LeftBand.Fill(float.NaN);
            scratch.ResultBand.Fill(float.NaN);
            Matrix<Complex> left = random.Matrix(random.Next(1, 100), random.Size());
            Matrix<Complex> right = random.Matrix(left.ColumnCount, random.Size());
            SplitMatrix result = new();
            kernels.Multiply(left.Split(), right.Split(), result, scratch);
            Same(left * right, result, Tolerance);
            kernels.MultiplyAdd(left.Split(), right.Split(), result, scratch);
            Same(2 * left * right, result, Tolerance);
            kernels.MultiplyHermitian(left.Split(), left.ConjugateTranspose().Split(), result, scratch);
            Same(left * left.ConjugateTranspose(), result, Tolerance);
        });
    }

    [Theory]
    [InlineData(false, 64, 0, 1e-14)]
    [InlineData(true, 4, 0, 1e-14)]
    [InlineData(true, 64, 1e-9, 1e-6)]
    public void MixedProductsUseSinglePrecisionOnlyIfAllowedAndLarge(bool allowsSingle, int columns, double leastError, double mostError)
    {
        Random random = new(1);
        (Matrix<Complex> left, Matrix<Complex> right) = (random.Matrix(64, 64), random.Matrix(64, columns));
        SplitMatrix result = new();
        new MixedProducts(Kernels.Widest) { AllowsSingle = allowsSingle }.Multiply(left.Split(), right.Split(), result);
        Assert.InRange(((left * right) - result.ToMatrix()).FrobeniusNorm() / (left * right).FrobeniusNorm(), leastError, mostError);
    }

    [Fact]
    public void TheInverseMatchesMathNetAndRefusesIndefiniteMatrices() => AtEveryWidth((kernels, random) =>
    {
        Matrix<Complex> factor = random.Matrix(random.Size(), random.Size());
        Matrix<Complex> matrix = (factor * factor.ConjugateTranspose()) + (Matrix<Complex>.Build.DenseIdentity(factor.RowCount) * 0.01);
        SplitMatrix inverse = matrix.Split();
        Assert.True(kernels.TryInvert(inverse, new SplitMatrix()));
        Same(matrix.Inverse(), inverse, 1e-10);
        matrix[factor.RowCount - 1, factor.RowCount - 1] = -1;
        Assert.False(kernels.TryInvert(matrix.Split(), new SplitMatrix()));
    });

    [Fact]
    public void TheInverseSolvesIllConditionedSystems() => AtEveryWidth(
        (kernels, random) =>
        {
            Matrix<Complex> basis = random.Matrix(30, 30).QR().Q;
            Matrix<Complex> matrix = basis * Matrix<Complex>.Build.DenseDiagonal(30, 30, index => index < 5 ? 1 : 1e-10) * basis.ConjugateTranspose();
            SplitMatrix inverse = matrix.Split();
            Assert.True(kernels.TryInvert(inverse, new SplitMatrix()));
            Assert.InRange(((matrix * inverse.ToMatrix()) - Matrix<Complex>.Build.DenseIdentity(30)).FrobeniusNorm(), 0, 1e-4);
        },
        3);

    [Fact]
    public void ScalingMatchesMathNet() => AtEveryWidth((kernels, random) =>
    {
        Matrix<Complex> first = random.Matrix(random.Size(), random.Size()), second = random.Matrix(first.RowCount, first.ColumnCount);
        RealVector rows = random.Vector(first.RowCount), otherRows = random.Vector(first.RowCount), columns = random.Vector(first.ColumnCount);
        SplitMatrix result = new();
        kernels.Scale(-3, first.Split(), result);
        Same(first * -3, result);
        kernels.Combine(2, result, 5, second.Split(), result);
        Same((first * -6) + (second * 5), result);
        kernels.ScaleRows(rows, first.Split(), result);
        Same(rows.Diagonal() * first, result);
        kernels.ScaleColumns(first.Split(), columns.Span, result);
        Same(first * columns.Diagonal(), result);
        kernels.CombineRows(rows, first.Split(), otherRows, second.Split(), result);
        Same((rows.Diagonal() * first) + (otherRows.Diagonal() * second), result);
    });

    [Fact]
    public void SumsMatchMathNet() => AtEveryWidth((kernels, random) =>
    {
        Matrix<Complex> first = random.Matrix(random.Size(), random.Size()), second = random.Matrix(first.RowCount, first.ColumnCount);
        Matrix<Complex> products = first.Conjugate().PointwiseMultiply(second);
        (RealVector sums, RealMatrix powers) = (new(), new());
        kernels.RowProducts(first.Split(), second.Split(), sums);
        Same(products.RowSums().Select(sum => sum.Real), sums.Span);
        kernels.ColumnProducts(first.Split(), second.Split(), sums);
        Same(products.ColumnSums().Select(sum => sum.Real), sums.Span);
        Assert.Equal(products.RowSums().Sum().Real, kernels.InnerProduct(first.Split(), second.Split()), 1e-11);
        int last = first.ColumnCount - 1;
        Assert.Equal(0, (first.Column(last).ConjugateDotProduct(second.Column(0)) - kernels.Dot(first.Split(), last, second.Split(), 0)).Magnitude, 1e-11);
        kernels.EntryPowers(first.Split(), powers);
        Same(first.Column(last).Select(entry => entry.Magnitude * entry.Magnitude), powers.Column(last));
    });

    [Fact]
    public void RealProductsAndSolvesMatchMathNet() => AtEveryWidth((kernels, random) =>
    {
        int size = random.Size();
        Matrix<double> matrix = Matrix<double>.Build.Dense(size, size + 1, (row, column) => row == column ? size : -random.NextDouble());
        RealMatrix system = new();
        system.Resize(size, size + 1);
        for (int column = 0; column <= size; column++)
        {
            matrix.Column(column).ToArray().CopyTo(system.Column(column));
        }

        RealVector vector = random.Vector(size + 1), result = new();
        kernels.Multiply(system, vector.Span, result);
        Same(matrix * MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(vector.Span.ToArray()), result.Span);
        Assert.True(kernels.TrySolve(system, result.Span));
        Same(matrix.SubMatrix(0, size, 0, size).Solve(matrix.Column(size)), result.Span);
        Assert.False(kernels.TrySolve(system, result.Span));
    });

    [Fact]
    public void ConversionsKeepEveryEntry() => AtEveryWidth((kernels, random) =>
    {
        Matrix<Complex> matrix = random.Matrix(random.Size(), 2), rounded = matrix.Map(entry => new Complex((float)entry.Real, (float)entry.Imaginary));
        double[] pairs = [.. matrix.ToColumnMajorArray().SelectMany(entry => new[] { entry.Real, -entry.Imaginary })];
        float[] singles = new float[pairs.Length], narrowed = new float[pairs.Length];
        kernels.WriteConjugates(matrix.Split(), singles);
        kernels.Narrow(pairs, narrowed);
        Assert.Equal(pairs.Select(part => (float)part), singles);
        Assert.Equal(singles, narrowed);

        SplitMatrix result = (matrix * 0).Split();
        kernels.ReadConjugates(pairs.AsSpan(0, pairs.Length / 2), result, 0);
        kernels.ReadConjugates(singles.AsSpan(pairs.Length / 2), result, 1);
        Assert.Equal(matrix.Column(0), result.ToMatrix().Column(0));
        kernels.RoundToSingle(result);
        Same(rounded, result, 0);
        kernels.Widen(singles, pairs);
        Assert.Equal(singles.Select(part => (double)part), pairs);
    });

    [Fact]
    public void ShapesThatDoNotFitAreRefused()
    {
        SplitMatrix wide = new Random(1).Matrix(2, 3).Split();
        Assert.Throws<ArgumentOutOfRangeException>(() => Kernels.Widest.Multiply(wide, wide, new SplitMatrix()));
        Assert.Throws<ArgumentOutOfRangeException>(() => Kernels.Widest.TryInvert(wide, new SplitMatrix()));
    }
}
