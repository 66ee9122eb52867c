using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>The register-tiled complex product, result (+)= left × right, behind every product and the blocked inverse.</summary>
internal unsafe struct ProductTiles<T, TNumber>
    where T : struct, IRegister<T, TNumber>
    where TNumber : unmanaged
{
    public TNumber* Left;
    public nint LeftPitch;
    public TNumber* Right;
    public nint RightImaginary;
    public nint RightDepthStep;
    public nint RightColumnStep;
    public TNumber* Result;
    public nint ResultPitch;

    /// <summary>From real to imaginary parts, in both the left factor and the result.</summary>
    public nint Stride;
    public int Rows;
    public int Depth;
    public bool Accumulates;

    /// <summary>Skips the tiles that lie wholly above the diagonal's padded blocks.</summary>
    public bool LowerOnly;

    public static int BandRows => 2 * T.Count;

    /// <summary>Stores a sum in a result, or adds it to what is there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Put(T sum, TNumber* destination, bool accumulates)
    {
        if (accumulates)
        {
            sum += T.Load(destination);
        }

        sum.Store(destination);
    }

    /// <summary>Computes the result's columns from first up to end.</summary>
    public readonly void Run<TForm>(int first, int end)
        where TForm : IProductForm
    {
        for (int row = 0; row < Rows; row += BandRows)
        {
            RunBand<TForm>(row, first, end);
        }
    }

    /// <summary>The same for the band that starts at this row.</summary>
    public readonly void RunBand<TForm>(int row, int first, int end)
        where TForm : IProductForm
    {
        int lowerRow = row + T.Count;
        int upperEnd = EndOf(row, end);
        if (lowerRow < Rows)
        {
            Band<IConstant.Two, TForm>(row, first, upperEnd);
            if (LowerOnly)
            {
                Band<IConstant.One, TForm>(lowerRow, upperEnd, EndOf(lowerRow, end));
            }
        }
        else
        {
            Band<IConstant.One, TForm>(row, first, upperEnd);
        }
    }

    /// <summary>Where the columns end for the register that starts at this row.</summary>
    public readonly int EndOf(int row, int end) => LowerOnly ? Math.Min(end, AlignedBuffer.Pad(row + T.Count)) : end;

    private readonly void Band<THeight, TForm>(int row, int column, int end)
        where THeight : IConstant
        where TForm : IProductForm
    {
        // A tile two registers high and four columns wide takes up to 32 registers.
        bool wide = T.HasManyRegisters || THeight.Value == 1;
        while (column < end)
        {
            int left = end - column;
            int width = !wide ? Math.Min(left, 2) : left == 5 ? 3 : Math.Min(left, 4);
            switch (width)
            {
                case 4:
                    Tile<THeight, IConstant.Four, TForm>(row, column);
                    break;
                case 3:
                    Tile<THeight, IConstant.Three, TForm>(row, column);
                    break;
                case 2:
                    Tile<THeight, IConstant.Two, TForm>(row, column);
                    break;
                default:
                    Tile<THeight, IConstant.One, TForm>(row, column);
                    break;
            }

            column += width;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private readonly void Tile<THeight, TWidth, TForm>(int row, int column)
        where THeight : IConstant
        where TWidth : IConstant
        where TForm : IProductForm
    {
        Sums first = default, second = default, third = default, fourth = default;
        TNumber* left = Left + row;
        TNumber* right = Right + (column * RightColumnStep);
        nint stride = Stride, pitch = LeftPitch, imaginary = RightImaginary, across = RightColumnStep, down = RightDepthStep;
        for (int remaining = Depth; remaining > 0; remaining--, left += pitch, right += down)
        {
            Parts top = Parts.Load(left, stride);
            Parts bottom = THeight.Value > 1 ? Parts.Load(left + T.Count, stride) : default;
            first.Add<THeight, TForm>(top, bottom, right, imaginary);
            if (TWidth.Value > 1)
            {
                second.Add<THeight, TForm>(top, bottom, right + across, imaginary);
            }

            if (TWidth.Value > 2)
            {
                third.Add<THeight, TForm>(top, bottom, right + (2 * across), imaginary);
            }

            if (TWidth.Value > 3)
            {
                fourth.Add<THeight, TForm>(top, bottom, right + (3 * across), imaginary);
            }
        }

        TNumber* result = Result + (column * ResultPitch) + row;
        first.Write<THeight, TForm>(result, stride, Accumulates);
        if (TWidth.Value > 1)
        {
            second.Write<THeight, TForm>(result + ResultPitch, stride, Accumulates);
        }

        if (TWidth.Value > 2)
        {
            third.Write<THeight, TForm>(result + (2 * ResultPitch), stride, Accumulates);
        }

        if (TWidth.Value > 3)
        {
            fourth.Write<THeight, TForm>(result + (3 * ResultPitch), stride, Accumulates);
        }
    }

    /// <summary>Gauss's form keeps three sums for each entry, which needs the registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsGauss<TForm>()
        where TForm : IProductForm => TForm.AllowsGauss && T.HasManyRegisters;

    /// <summary>One column of a tile, which the JIT keeps in registers.</summary>
    private struct Sums
    {
        private Parts _top;
        private Parts _bottom;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add<THeight, TForm>(in Parts top, in Parts bottom, TNumber* right, nint imaginary)
            where THeight : IConstant
            where TForm : IProductForm
        {
            T c = T.Of(*right);
            T d = T.Of(right[imaginary]);
            _top.AddProducts<TForm>(top, c, d);
            if (THeight.Value > 1)
            {
                _bottom.AddProducts<TForm>(bottom, c, d);
            }

            if (IsGauss<TForm>())
            {
                T both = c + d;
                _top.AddProductOfSums(top, both);
                if (THeight.Value > 1)
                {
                    _bottom.AddProductOfSums(bottom, both);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Write<THeight, TForm>(TNumber* result, nint stride, bool accumulates)
            where THeight : IConstant
            where TForm : IProductForm
        {
            _top.Write<TForm>(result, stride, accumulates);
            if (THeight.Value > 1)
            {
                _bottom.Write<TForm>(result + T.Count, stride, accumulates);
            }
        }
    }

    /// <summary>A register of the left factor's entries a + bi, or of the sums of their products with c + di.</summary>
    private struct Parts
    {
        private T _real;
        private T _imaginary;
        private T _both;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Parts Load(TNumber* entries, nint stride)
        {
            T real = T.Load(entries);
            T imaginary = T.Load(entries + stride);
            return new Parts { _real = real, _imaginary = imaginary, _both = real + imaginary };
        }

        /// <summary>Adds the whole product or, in Gauss's form, ac and bd.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddProducts<TForm>(in Parts left, T c, T d)
            where TForm : IProductForm
        {
            T.Accumulate(ref _real, left._real, c);
            if (IsGauss<TForm>())
            {
                T.Accumulate(ref _imaginary, left._imaginary, d);
                return;
            }

            bool conjugates = TForm.ConjugatesRight;
            _imaginary = T.AddProduct(_imaginary, left._imaginary, c);
            _real = conjugates ? T.AddProduct(_real, left._imaginary, d) : T.SubtractProduct(_real, left._imaginary, d);
            _imaginary = conjugates ? T.SubtractProduct(_imaginary, left._real, d) : T.AddProduct(_imaginary, left._real, d);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddProductOfSums(in Parts left, T both) => T.Accumulate(ref _both, left._both, both);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Write<TForm>(TNumber* result, nint stride, bool accumulates)
            where TForm : IProductForm
        {
            Put(IsGauss<TForm>() ? _real - _imaginary : _real, result, accumulates);
            Put(IsGauss<TForm>() ? _both - _real - _imaginary : _imaginary, result + stride, accumulates);
        }
    }
}
