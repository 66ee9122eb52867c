using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>Each lane's matrix product, in tiles that stay in registers. A result may not be one of its factors.</summary>
internal static unsafe class LaneProducts<T>
    where T : unmanaged, ISingleLanes<T>
{
    /// <summary>This many terms of four rows stay in the first cache while the right factor's columns pass by.</summary>
    private const int TermsAtOnce = 32;

    /// <summary>result = left × right.</summary>
    public static void Multiply(LaneMatrix<T> left, LaneMatrix<T> right, LaneMatrix<T> result)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(right.Rows, left.Columns);
        result.Resize(left.Rows, right.Columns);
        fixed (T* first = left.Parts, second = right.Parts)
        {
            Factors factors = new(first, left.Stride, 2, second, 2, right.Stride, left.Columns, null);
            Fill<Plain>(factors.Part(0), result);
            for (int term = TermsAtOnce; term < left.Columns; term += TermsAtOnce)
            {
                Fill<Continued>(factors.Part(term), result);
            }
        }
    }

    /// <summary>result = leftᴴ × right.</summary>
    public static void MultiplyAdjoint(LaneMatrix<T> left, LaneMatrix<T> right, LaneMatrix<T> result)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(right.Rows, left.Rows);
        result.Resize(left.Columns, right.Columns);
        fixed (T* first = left.Parts, second = right.Parts)
        {
            Fill<LeftAdjoint>(new Factors(first, 2, left.Stride, second, 2, right.Stride, left.Rows, null), result);
        }
    }

    /// <summary>The lower triangle of matrix × diag(weights) × matrixᴴ. No weights: 1 each.</summary>
    public static void Gram(LaneMatrix<T> matrix, ReadOnlySpan<T> weights, LaneMatrix<T> result)
    {
        result.Resize(matrix.Rows, matrix.Rows);
        fixed (T* parts = matrix.Parts, scales = weights)
        {
            Factors factors = new(parts, matrix.Stride, 2, parts, matrix.Stride, 2, matrix.Columns, scales);
            if (weights.IsEmpty)
            {
                Fill<PlainGram>(factors, result);
            }
            else
            {
                ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, matrix.Columns);
                Fill<WeightedGram>(factors, result);
            }
        }
    }

    private static void Fill<TForm>(in Factors factors, LaneMatrix<T> result)
        where TForm : struct, IForm
    {
        int row = 0;
        for (; T.HasManyRegisters && row + 4 <= result.Rows; row += 4)
        {
            // A Gram matrix's last two columns lie above the diagonal in the first two rows.
            int columns = TForm.IsGram ? row + 2 : result.Columns;
            FillRows<TForm, IConstant.Four>(factors, row, 0, columns, result);
            if (TForm.IsGram)
            {
                FillRows<TForm, IConstant.Two>(factors, row + 2, columns, row + 4, result);
            }
        }

        for (; row + 2 <= result.Rows; row += 2)
        {
            FillRows<TForm, IConstant.Two>(factors, row, 0, TForm.IsGram ? row + 2 : result.Columns, result);
        }

        if (row < result.Rows)
        {
            FillRows<TForm, IConstant.One>(factors, row, 0, result.Columns, result);
        }
    }

    private static void FillRows<TForm, TRows>(in Factors factors, int row, int column, int endColumn, LaneMatrix<T> result)
        where TForm : struct, IForm
        where TRows : struct, IConstant
    {
        fixed (T* target = result.Row(row))
        {
            for (; column + 2 <= endColumn; column += 2)
            {
                Tile<TForm, TRows, IConstant.Two>(factors, row, column, target + (2 * column), result.Stride);
            }

            if (column < endColumn)
            {
                Tile<TForm, TRows, IConstant.One>(factors, row, column, target + (2 * column), result.Stride);
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Tile<TForm, TRows, TColumns>(in Factors factors, nint row, nint column, T* target, nint stride)
        where TForm : struct, IForm
        where TRows : struct, IConstant
        where TColumns : struct, IConstant
    {
        // Distances are in bytes, or the loop would scale them anew for each term.
        (nint leftRow, nint leftStep) = (factors.LeftRow * sizeof(T), factors.LeftStep * sizeof(T));
        (nint rightColumn, nint rightStep) = (factors.RightColumn * sizeof(T), factors.RightStep * sizeof(T));
        nint threeRows = 3 * leftRow;
        byte* left = (byte*)factors.Left + (row * leftRow);
        byte* right = (byte*)factors.Right + (column * rightColumn);
        T* weight = factors.Weights;
        Pair sums0 = default, sums1 = default, sums2 = default, sums3 = default;
        for (int terms = factors.Terms; terms > 0; terms--)
        {
            Pair entries = Pair.Load<TForm, TColumns>(right, rightColumn, weight);
            weight += TForm.IsWeighted ? 1 : 0;
            sums0.Add<TForm, TColumns>(left, entries);
            if (TRows.Value > 1)
            {
                sums1.Add<TForm, TColumns>(left + leftRow, entries);
            }

            if (TRows.Value > 2)
            {
                sums2.Add<TForm, TColumns>(left + (2 * leftRow), entries);
                sums3.Add<TForm, TColumns>(left + threeRows, entries);
            }

            left += leftStep;
            right += rightStep;
        }

        sums0.Store<TForm, TColumns>(target);
        if (TRows.Value > 1)
        {
            sums1.Store<TForm, TColumns>(target + stride);
        }

        if (TRows.Value > 2)
        {
            sums2.Store<TForm, TColumns>(target + (2 * stride));
            sums3.Store<TForm, TColumns>(target + (3 * stride));
        }
    }

    /// <summary>Which product a tile computes. A Gram matrix conjugates its right factor.</summary>
    private interface IForm
    {
        static virtual bool ConjugatesLeft => false;

        static virtual bool IsGram => false;

        static virtual bool IsWeighted => false;

        /// <summary>The sums are added to the result, which holds those of the earlier terms.</summary>
        static virtual bool Continues => false;
    }

    private readonly struct Plain : IForm;

    private readonly struct Continued : IForm
    {
        public static bool Continues => true;
    }

    private readonly struct LeftAdjoint : IForm
    {
        public static bool ConjugatesLeft => true;
    }

    private readonly struct PlainGram : IForm
    {
        public static bool IsGram => true;
    }

    private readonly struct WeightedGram : IForm
    {
        public static bool IsGram => true;

        public static bool IsWeighted => true;
    }

    /// <summary>
    /// Where the factors are, with the registers between the result's rows, its columns and a sum's terms.
    /// </summary>
    private readonly struct Factors(
        T* left, nint leftRow, nint leftStep, T* right, nint rightColumn, nint rightStep, int terms, T* weights)
    {
        public T* Left => left;

        public nint LeftRow => leftRow;

        public nint LeftStep => leftStep;

        public T* Right => right;

        public nint RightColumn => rightColumn;

        public nint RightStep => rightStep;

        public int Terms => terms;

        public T* Weights => weights;

        /// <summary>The terms of an unweighted product that are summed at once, from this one on.</summary>
        public Factors Part(int term) => new(
            left + (term * leftStep),
            leftRow,
            leftStep,
            right + (term * rightStep),
            rightColumn,
            rightStep,
            Math.Min(TermsAtOnce, terms - term),
            weights: null);
    }

    /// <summary>
    /// The entries of a tile's two columns, or their sums so far. With one column, the second is never touched. Where
    /// there are registers for it, (a + bi)(c + di) takes Gauss's three products: ac, bd and (a + b)(c + d).
    /// </summary>
    private struct Pair
    {
        private T _real0;
        private T _imaginary0;
        private T _both0;
        private T _real1;
        private T _imaginary1;
        private T _both1;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Pair Load<TForm, TColumns>(byte* first, nint apart, T* weight)
            where TForm : struct, IForm
            where TColumns : struct, IConstant
        {
            Pair pair = default;
            Load<TForm>((T*)first, weight, out pair._real0, out pair._imaginary0, out pair._both0);
            if (TColumns.Value > 1)
            {
                Load<TForm>((T*)(first + apart), weight, out pair._real1, out pair._imaginary1, out pair._both1);
            }

            return pair;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add<TForm, TColumns>(byte* left, in Pair right)
            where TForm : struct, IForm
            where TColumns : struct, IConstant
        {
            T a = ((T*)left)[0];
            T b = ((T*)left)[1];
            AddParts<TForm>(ref _real0, ref _imaginary0, a, b, right._real0, right._imaginary0);
            if (TColumns.Value > 1)
            {
                AddParts<TForm>(ref _real1, ref _imaginary1, a, b, right._real1, right._imaginary1);
            }

            if (T.HasManyRegisters)
            {
                T both = TForm.ConjugatesLeft ? a - b : a + b;
                T.Accumulate(ref _both0, both, right._both0);
                if (TColumns.Value > 1)
                {
                    T.Accumulate(ref _both1, both, right._both1);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store<TForm, TColumns>(T* target)
            where TForm : struct, IForm
            where TColumns : struct, IConstant
        {
            Store<TForm>(target, _real0, _imaginary0, _both0);
            if (TColumns.Value > 1)
            {
                Store<TForm>(target + 2, _real1, _imaginary1, _both1);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Load<TForm>(T* entry, T* weight, out T c, out T d, out T both)
            where TForm : struct, IForm
        {
            c = TForm.IsWeighted ? entry[0] * *weight : entry[0];
            d = TForm.IsWeighted ? entry[1] * *weight : entry[1];
            both = TForm.IsGram ? c - d : c + d;
        }

        /// <summary>
        /// Adds ac and bd or, with few registers, the whole product with the conjugate that the form asks for.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void AddParts<TForm>(ref T real, ref T imaginary, T a, T b, T c, T d)
            where TForm : struct, IForm
        {
            T.Accumulate(ref real, a, c);
            if (T.HasManyRegisters)
            {
                T.Accumulate(ref imaginary, b, d);
                return;
            }

            imaginary = TForm.IsGram ? T.SubtractProduct(imaginary, a, d) : T.AddProduct(imaginary, a, d);
            real = TForm.IsGram || TForm.ConjugatesLeft ? T.AddProduct(real, b, d) : T.SubtractProduct(real, b, d);
            imaginary = TForm.ConjugatesLeft ? T.SubtractProduct(imaginary, b, c) : T.AddProduct(imaginary, b, c);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Store<TForm>(T* target, T real, T imaginary, T both)
            where TForm : struct, IForm
        {
            T signed = TForm.IsGram || TForm.ConjugatesLeft ? -imaginary : imaginary;
            T realSum = T.HasManyRegisters ? real - signed : real;
            T imaginarySum = T.HasManyRegisters ? both - real - signed : imaginary;
            target[0] = TForm.Continues ? target[0] + realSum : realSum;
            target[1] = TForm.Continues ? target[1] + imaginarySum : imaginarySum;
        }
    }
}
