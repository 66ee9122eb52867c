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

    /// <summary>Computes the result's columns from first up to end. A <typeparamref name="TConjugate"/> of one conjugates the right factor.</summary>
    public readonly void Run<TConjugate>(int first, int end)
        where TConjugate : IConstant
    {
        for (int row = 0; row < Rows; row += BandRows)
        {
            RunBand<TConjugate>(row, first, end);
        }
    }

    /// <summary>The same for the band that starts at this row.</summary>
    public readonly void RunBand<TConjugate>(int row, int first, int end)
        where TConjugate : IConstant
    {
        int lowerRow = row + T.Count;
        int upperEnd = EndOf(row, end);
        if (lowerRow < Rows)
        {
            Band<IConstant.Two, TConjugate>(row, first, upperEnd);
            if (LowerOnly)
            {
                Band<IConstant.One, TConjugate>(lowerRow, upperEnd, EndOf(lowerRow, end));
            }
        }
        else
        {
            Band<IConstant.One, TConjugate>(row, first, upperEnd);
        }
    }

    /// <summary>Where the columns end for the register that starts at this row.</summary>
    public readonly int EndOf(int row, int end) => LowerOnly ? Math.Min(end, AlignedBuffer.Pad(row + T.Count)) : end;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<TConjugate>(ref T real, ref T imaginary, T leftReal, T leftImaginary, T rightReal, T rightImaginary)
        where TConjugate : IConstant
    {
        real = T.AddProduct(real, leftReal, rightReal);
        imaginary = T.AddProduct(imaginary, leftImaginary, rightReal);
        if (TConjugate.Value == 1)
        {
            real = T.AddProduct(real, leftImaginary, rightImaginary);
            imaginary = T.SubtractProduct(imaginary, leftReal, rightImaginary);
        }
        else
        {
            real = T.SubtractProduct(real, leftImaginary, rightImaginary);
            imaginary = T.AddProduct(imaginary, leftReal, rightImaginary);
        }
    }

    private readonly void Band<THeight, TConjugate>(int row, int column, int end)
        where THeight : IConstant
        where TConjugate : IConstant
    {
        // A tile two registers high and four columns wide takes 22 registers.
        bool wide = T.HasManyRegisters || THeight.Value == 1;
        while (column < end)
        {
            int left = end - column;
            int width = !wide ? Math.Min(left, 2) : left == 5 ? 3 : Math.Min(left, 4);
            switch (width)
            {
                case 4:
                    Tile<THeight, IConstant.Four, TConjugate>(row, column);
                    break;
                case 3:
                    Tile<THeight, IConstant.Three, TConjugate>(row, column);
                    break;
                case 2:
                    Tile<THeight, IConstant.Two, TConjugate>(row, column);
                    break;
                default:
                    Tile<THeight, IConstant.One, TConjugate>(row, column);
                    break;
            }

            column += width;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private readonly void Tile<THeight, TWidth, TConjugate>(int row, int column)
        where THeight : IConstant
        where TWidth : IConstant
        where TConjugate : IConstant
    {
        Sums first = default, second = default, third = default, fourth = default;
        TNumber* left = Left + row;
        TNumber* right = Right + (column * RightColumnStep);
        nint stride = Stride, pitch = LeftPitch, imaginary = RightImaginary, across = RightColumnStep, down = RightDepthStep;
        for (int remaining = Depth; remaining > 0; remaining--, left += pitch, right += down)
        {
            T topReal = T.Load(left), topImaginary = T.Load(left + stride);
            T bottomReal = THeight.Value > 1 ? T.Load(left + T.Count) : default;
            T bottomImaginary = THeight.Value > 1 ? T.Load(left + stride + T.Count) : default;
            first.Add<THeight, TConjugate>(topReal, topImaginary, bottomReal, bottomImaginary, right, imaginary);
            if (TWidth.Value > 1)
            {
                second.Add<THeight, TConjugate>(topReal, topImaginary, bottomReal, bottomImaginary, right + across, imaginary);
            }

            if (TWidth.Value > 2)
            {
                third.Add<THeight, TConjugate>(topReal, topImaginary, bottomReal, bottomImaginary, right + (2 * across), imaginary);
            }

            if (TWidth.Value > 3)
            {
                fourth.Add<THeight, TConjugate>(topReal, topImaginary, bottomReal, bottomImaginary, right + (3 * across), imaginary);
            }
        }

        TNumber* result = Result + (column * ResultPitch) + row;
        first.Write<THeight>(result, stride, Accumulates);
        if (TWidth.Value > 1)
        {
            second.Write<THeight>(result + ResultPitch, stride, Accumulates);
        }

        if (TWidth.Value > 2)
        {
            third.Write<THeight>(result + (2 * ResultPitch), stride, Accumulates);
        }

        if (TWidth.Value > 3)
        {
            fourth.Write<THeight>(result + (3 * ResultPitch), stride, Accumulates);
        }
    }

    /// <summary>One column of a tile, which the JIT keeps in registers.</summary>
    private struct Sums
    {
        private T _topReal;
        private T _topImaginary;
        private T _bottomReal;
        private T _bottomImaginary;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add<THeight, TConjugate>(T topReal, T topImaginary, T bottomReal, T bottomImaginary, TNumber* right, nint imaginary)
            where THeight : IConstant
            where TConjugate : IConstant
        {
            T rightReal = T.Of(*right), rightImaginary = T.Of(right[imaginary]);
            Step<TConjugate>(ref _topReal, ref _topImaginary, topReal, topImaginary, rightReal, rightImaginary);
            if (THeight.Value > 1)
            {
                Step<TConjugate>(ref _bottomReal, ref _bottomImaginary, bottomReal, bottomImaginary, rightReal, rightImaginary);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Write<THeight>(TNumber* result, nint stride, bool accumulates)
            where THeight : IConstant
        {
            Put(_topReal, result, accumulates);
            Put(_topImaginary, result + stride, accumulates);
            if (THeight.Value > 1)
            {
                Put(_bottomReal, result + T.Count, accumulates);
                Put(_bottomImaginary, result + stride + T.Count, accumulates);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Put(T sum, TNumber* destination, bool accumulates)
        {
            if (accumulates)
            {
                sum += T.Load(destination);
            }

            sum.Store(destination);
        }
    }
}
