using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Beamformer.Numerics.Tests.KernelCheck;

namespace Beamformer.Numerics.Tests;

public class HermitianKernelTests
{
    [Fact]
    public void TheFactorAndItsSolveMatchMathNet() => AtEveryWidth((kernels, random) =>
    {
        Matrix<Complex> root = random.Matrix(random.Size(), random.Size()), rows = random.Matrix(random.Size(), root.RowCount);
        Matrix<Complex> matrix = (root * root.ConjugateTranspose()) + (Matrix<Complex>.Build.DenseIdentity(root.RowCount) * 0.01);
        SplitMatrix factor = matrix.Split(), divided = rows.Split();
        Assert.True(kernels.TryFactorHermitian(factor));
        Same(matrix.Cholesky().Factor, factor, 1e-11);
        kernels.DivideByAdjoint(divided, factor);
        Same(rows * matrix.Cholesky().Factor.ConjugateTranspose().Inverse(), divided, 1e-10);
    });

    [Fact]
    public void TheFactorExistsExactlyWhenTheLeastEigenvalueIsPositive() => AtEveryWidth((kernels, random) =>
    {
        Matrix<Complex> matrix = Hermitian(random, random.Size()), identity = Matrix<Complex>.Build.DenseIdentity(matrix.RowCount);
        double least = matrix.Evd(Symmetricity.Hermitian).EigenValues.Min(value => value.Real);
        Assert.True(kernels.TryFactorHermitian((matrix + (identity * (1e-10 - least))).Split()));
        Assert.False(kernels.TryFactorHermitian((matrix - (identity * (1e-10 + least))).Split()));
    });

    [Fact]
    public void EntryProductsMatchAPlainLoop() => AtEveryWidth((kernels, random) =>
    {
        int size = random.Size();
        Matrix<Complex> first = random.Matrix(size, size), second = random.Matrix(size, size);
        RealVector weights = random.Vector(size);
        RealMatrix sum = new();
        sum.Resize(size + 1, size + 2);
        kernels.AddEntryProducts(weights, first.Split(), second.Split(), sum);
        kernels.AddEntryProducts(weights, first.Split(), second.Split(), sum);
        for (int column = 0; column < sum.Columns; column++)
        {
            double Entry(int row) => Math.Max(row, column) >= size ? 0 : 2 * weights[row] * weights[column] * (Complex.Conjugate(first[row, column]) * second[row, column]).Real;
            Same(Enumerable.Range(0, size + 1).Select(Entry), sum.Column(column));
        }
    });

    [Fact]
    public void EigenpairsMatchMathNetFromAnyUnitaryGuess() => AtEveryWidth(
        (kernels, random) =>
        {
            int size = random.Size();
            Matrix<Complex> thin = random.Matrix(size, 2);
            SplitMatrix vectors = new();
            RealVector values = new();
            vectors.SetDiagonal(size, 1);
            foreach (Matrix<Complex> matrix in (Matrix<Complex>[])[Hermitian(random, size), -thin * thin.ConjugateTranspose(), Hermitian(random, size)])
            {
                kernels.Diagonalize(matrix.Split(), vectors, values, 1e-14, new SplitMatrix());
                Same(matrix.Evd(Symmetricity.Hermitian).EigenValues.Select(value => value.Real).Order(), [.. values.Span.ToArray().Order()]);
                Same(matrix, (vectors.ToMatrix() * values.Diagonal() * vectors.ToMatrix().ConjugateTranspose()).Split(), 1e-11);
                Same(vectors.ToMatrix().Inverse().ConjugateTranspose(), vectors);
            }
        },
        cases: 12);

    private static Matrix<Complex> Hermitian(Random random, int size)
    {
        Matrix<Complex> matrix = random.Matrix(size, size);
        return matrix + matrix.ConjugateTranspose();
    }
}
