using System.Numerics;
using System.Runtime.InteropServices;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Numerics.Tests;

public sealed class LaneKernelTests
{
    private const int Cases = 12;

    private interface IChecks
    {
        void Transposes(Random random);

        void Products(Random random);

        void Regularizing(Random random);

        void Systems(Random random);

        void Entries(Random random);

        void Bits(Random random);
    }

    [Fact]
    public void TransposesMoveEveryNumberAndTouchNothingElse() => AtEveryWidth((checks, random) => checks.Transposes(random), 40);

    [Fact]
    public void ProductsMatchMathNet() => AtEveryWidth((checks, random) => checks.Products(random));

    [Fact]
    public void RegularizingMatchesTheInverse() => AtEveryWidth((checks, random) => checks.Regularizing(random));

    [Fact]
    public void SymmetricSystemsAreSolvedAndIndefiniteOnesNamed() => AtEveryWidth((checks, random) => checks.Systems(random));

    [Fact]
    public void SumsScalingAndRoundingMatchPlainLoops() => AtEveryWidth((checks, random) => checks.Entries(random));

    [Fact]
    public void BitsMatchAStringOfDigits() => AtEveryWidth((checks, random) => checks.Bits(random), 40);

    [Fact]
    public void BytesTooShortForTheMatrixAreRefused() => Assert.Throws<ArgumentOutOfRangeException>(() =>
    {
        LaneMatrix<SingleLanes128> matrix = new();
        matrix.Resize(2, 3);
        using PinnedLanes sources = Pin([new byte[48], new byte[47]]);
        LaneTransposes<SingleLanes128>.Read<float>(sources, matrix);
    });

    private static void AtEveryWidth(Action<IChecks, Random> check, int cases = Cases)
    {
        foreach (IChecks checks in (IChecks[])[new Checks<SingleLanes128>(), new Checks<SingleLanes256>(), new Checks<SingleLanes512>()])
        {
            Gen.Int.SampleSeeded(seed => check(checks, new Random(seed)), cases);
        }
    }

    private static PinnedLanes Pin(byte[][] arrays)
    {
        PinnedLanes lanes = default;
        foreach (byte[] array in arrays)
        {
            lanes.Add(array);
        }

        return lanes;
    }

    private sealed class Checks<T> : IChecks
        where T : unmanaged, ISingleLanes<T>
    {
        private static IEnumerable<int> Lanes => Enumerable.Range(0, T.Count);

        public void Transposes(Random random)
        {
            (int rows, int columns, int count) = (random.Next(1, 6), random.Next(1, random.Next(2) == 0 ? 12 : 90), random.Next(1, T.Count + 1));
            short[][] parts = [.. Enumerable.Range(0, count).Select(_ => Shorts(random, 2 * rows * columns))];
            byte[][] singles = [.. parts.Select(own => MemoryMarshal.AsBytes<float>([.. own.Select(part => (float)part)]).ToArray())];
            (LaneMatrix<T> fromSingles, LaneMatrix<T> fromShorts) = (new(), new());
            fromSingles.Resize(rows, columns);
            fromShorts.Resize(rows, columns);
            using PinnedLanes singleSources = Pin(singles);
            using PinnedLanes shortSources = Pin([.. parts.Select(own => MemoryMarshal.AsBytes<short>(own).ToArray())]);
            LaneTransposes<T>.Read<float>(singleSources, fromSingles);
            LaneTransposes<T>.Read<short>(shortSources, fromShorts);
            foreach (int lane in Lanes)
            {
                IEnumerable<Complex> expected = parts[Math.Min(lane, count - 1)].Chunk(2).Select(pair => new Complex(pair[0], pair[1]));
                Assert.Equal(expected, Of(fromSingles, lane).ToRowMajorArray());
                Assert.Equal(expected, Of(fromShorts, lane).ToRowMajorArray());
            }

            // A lane that is not in use must not overwrite the last one that is.
            Lane.Values(ref fromShorts.Row(0)[0])[count..].Fill(0.5f);
            byte[][] written = [.. singles.Select(own => new byte[own.Length + 64])];
            using PinnedLanes targets = Pin(written);
            LaneTransposes<T>.Write(fromShorts, targets);
            Assert.Equal(singles.Select(own => own.Concat(new byte[64]).ToArray()), written);
        }

        public void Products(Random random)
        {
            (int rows, int terms, int columns) = (random.Next(1, 20), random.Next(1, 80), random.Next(1, 20));
            (LaneMatrix<T> left, LaneMatrix<T> right) = (Matrix(random, rows, terms), Matrix(random, terms, columns));
            LaneMatrix<T> other = Matrix(random, rows, columns);
            LaneVector<T> weights = Vector(random, terms);
            (LaneMatrix<T> product, LaneMatrix<T> adjoint, LaneMatrix<T> gram, LaneMatrix<T> weighted) = (new(), new(), new(), new());
            LaneProducts<T>.Multiply(left, right, product);
            LaneProducts<T>.MultiplyAdjoint(left, other, adjoint);
            LaneProducts<T>.Gram(left, default, gram);
            LaneProducts<T>.Gram(left, weights.Span, weighted);
            foreach (int lane in Lanes)
            {
                Matrix<Complex> own = Of(left, lane);
                Near(own * Of(right, lane), Of(product, lane));
                Near(own.ConjugateTranspose() * Of(other, lane), Of(adjoint, lane));
                Near((own * own.ConjugateTranspose()).LowerTriangle(), Of(gram, lane).LowerTriangle());
                Near((own * Diagonal(weights, lane) * own.ConjugateTranspose()).LowerTriangle(), Of(weighted, lane).LowerTriangle());
            }
        }

        public void Regularizing(Random random)
        {
            int size = random.Next(1, 20);
            LaneMatrix<T> source = Matrix(random, size, random.Size());
            (LaneMatrix<T> matrix, LaneVector<T> loading, LaneVector<T> complements) = (new(), Vector(random, size), new());
            loading[random.Next(size)] = default;
            LaneProducts<T>.Gram(source, default, matrix);
            LaneInverses<T>.Regularize(matrix, loading, complements, new LaneVector<T>());
            foreach (int lane in Lanes)
            {
                Matrix<Complex> gram = Of(source, lane) * Of(source, lane).ConjugateTranspose();
                Matrix<Complex> inverse = (Matrix<Complex>.Build.DenseIdentity(size) + (Diagonal(loading, lane) * gram)).Inverse();
                Near((gram * inverse).LowerTriangle(), Of(matrix, lane).LowerTriangle());
                Near(Matrix<Complex>.Build.DenseOfDiagonalVector(inverse.Diagonal()), Diagonal(complements, lane));
            }
        }

        public void Systems(Random random)
        {
            int size = random.Next(1, 20);
            int indefinite = random.Next(T.Count);
            (LaneVector<T> subtracted, LaneVector<T> diagonal) = (Vector(random, size * size), Vector(random, size));
            diagonal.Scale(T.Of(12 * size));
            Lane.Values(ref diagonal[size - 1])[indefinite] = -1;
            (LaneVector<T> given, LaneVector<T> solution, LaneVector<T> factors) = (Vector(random, size), new(), new());
            solution.CopyFrom(given, Lane.First(T.Count));

            Assert.Equal(Lane.First(T.Count) & ~(1u << indefinite), LaneInverses<T>.Factor(diagonal.Span, subtracted.Span, factors));
            LaneInverses<T>.Solve(factors, solution.Span);
            foreach (int lane in Lanes.Except([indefinite]))
            {
                Matrix<Complex> lower = Matrix<Complex>.Build.DenseOfRowMajor(size, size, Of(subtracted, lane)).StrictlyLowerTriangle();
                Matrix<Complex> system = Diagonal(diagonal, lane) - lower - lower.Transpose();
                Near(Column(given, lane), system * Column(solution, lane));
            }
        }

        public void Entries(Random random)
        {
            LaneMatrix<T> matrix = Matrix(random, random.Size(), random.Next(1, 20));
            (LaneVector<T> gains, LaneVector<T> rows, LaneVector<T> columns, LaneVector<T> peaks) = (Vector(random, matrix.Rows), new(), new(), new());
            (LaneMatrix<T> scaled, LaneVector<T> scaledRows) = (new(), new());
            LaneEntries<T>.RowPowers(matrix, rows);
            LaneEntries<T>.ColumnPowers(matrix, columns);
            LaneEntries<T>.ColumnPeaks(matrix, gains.Span, peaks);
            LaneEntries<T>.ScaleRows(matrix, gains.Span, T.Of(100), scaled, scaledRows);
            Matrix<Complex>[] unrounded = [.. Lanes.Select(lane => Of(scaled, lane))];
            uint towardZero = (uint)random.Next();
            LaneEntries<T>.RoundColumns(scaled, [.. Enumerable.Range(0, matrix.Columns).Select(column => T.Of(1 << (column % 3)))], towardZero);
            foreach (int lane in Lanes)
            {
                Matrix<Complex> own = Of(matrix, lane);
                Matrix<Complex> gained = Diagonal(gains, lane) * own;
                Near((own * own.ConjugateTranspose()).Diagonal().ToColumnMatrix(), Column(rows, lane));
                Near((own.ConjugateTranspose() * own).Diagonal().ToColumnMatrix(), Column(columns, lane));
                Near(Column(gained.EnumerateColumns().Select(column => new Complex(column.Max(GreaterPart), 0))), Column(peaks, lane));
                Near((gained * gained.ConjugateTranspose()).Diagonal().ToColumnMatrix() * 1e4, Column(scaledRows, lane));
                Near(gained * 100, unrounded[lane]);
                Func<double, double> round = Lane.Has(towardZero, lane) ? Math.Truncate : Math.Round;
                Assert.Equal(unrounded[lane].MapIndexed((_, column, entry) => Round(entry, 1 << (column % 3), round)), Of(scaled, lane));
            }
        }

        public void Bits(Random random)
        {
            string[] digits = [.. Lanes.Select(_ => "")];
            T[] words = new T[100];
            LaneBitWriter<T> writer = new(words);
            for (int fields = random.Next(1, 100); fields > 0; fields--)
            {
                (int bits, T numbers) = (random.Next(1, 17), default);
                foreach (int lane in Lanes)
                {
                    int number = random.Next(-(1 << (bits - 1)), 1 << (bits - 1));
                    Lane.Values(ref numbers)[lane] = number;
                    digits[lane] += Convert.ToString(number, 2).PadLeft(32, '0')[^bits..];
                }

                writer.Write(numbers, bits);
                if (fields % 10 == 1)
                {
                    writer.PadToByte();
                    digits = [.. digits.Select(own => own.PadRight((own.Length + 7) / 8 * 8, '0'))];
                }
            }

            writer.Flush();
            byte[][] written = [.. Lanes.Select(_ => new byte[digits[0].Length / 8])];
            using PinnedLanes targets = Pin(written);
            LaneTransposes<T>.WriteBytes(words, written[0].Length, targets);
            Assert.Equal(digits, written.Select(own => string.Concat(own.Select(part => Convert.ToString(part, 2).PadLeft(8, '0')))));
        }

        private static double GreaterPart(Complex entry) => Math.Max(Math.Abs(entry.Real), Math.Abs(entry.Imaginary));

        private static Complex Round(Complex entry, double step, Func<double, double> round) =>
            new(step * round(entry.Real / step), step * round(entry.Imaginary / step));

        private static short[] Shorts(Random random, int count) => [.. Enumerable.Range(0, count).Select(_ => (short)random.Next())];

        private static void Fill(Random random, Span<T> registers, float least)
        {
            foreach (ref float value in MemoryMarshal.Cast<T, float>(registers))
            {
                value = least + random.NextSingle();
            }
        }

        private static LaneMatrix<T> Matrix(Random random, int rows, int columns)
        {
            LaneMatrix<T> matrix = new();
            matrix.Resize(rows, columns);
            Fill(random, matrix.Parts, -0.5f);
            return matrix;
        }

        private static LaneVector<T> Vector(Random random, int length)
        {
            LaneVector<T> vector = new();
            Fill(random, vector.Resize(length), 0.1f);
            return vector;
        }

        private static Matrix<Complex> Of(LaneMatrix<T> matrix, int lane) => Matrix<Complex>.Build.Dense(
            matrix.Rows,
            matrix.Columns,
            (row, column) => new Complex(Lane.Values(ref matrix.Row(row)[2 * column])[lane], Lane.Values(ref matrix.Row(row)[(2 * column) + 1])[lane]));

        private static Complex[] Of(LaneVector<T> vector, int lane)
        {
            Complex[] entries = new Complex[vector.Length];
            vector.CopyLane<Complex>(lane, entries);
            return entries;
        }

        private static Matrix<Complex> Diagonal(LaneVector<T> vector, int lane) => Matrix<Complex>.Build.DenseOfDiagonalArray(Of(vector, lane));

        private static Matrix<Complex> Column(LaneVector<T> vector, int lane) => Column(Of(vector, lane));

        private static Matrix<Complex> Column(IEnumerable<Complex> entries) => Matrix<Complex>.Build.DenseOfColumns([entries]);

        private static void Near(Matrix<Complex> expected, Matrix<Complex> actual) =>
            Assert.InRange((expected - actual).FrobeniusNorm(), 0, 1e-5 * expected.FrobeniusNorm());
    }
}
