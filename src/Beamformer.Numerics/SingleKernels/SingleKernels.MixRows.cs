using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

internal abstract partial class SingleKernels
{
    /// <summary>
    /// The real product result = weights × source. The source's and the result's rows have the given width, in whole
    /// registers. The weights are row-major or, if transposed, column-major.
    /// </summary>
    public abstract void MixRows(
        ReadOnlySpan<float> weights, ReadOnlySpan<float> source, Span<float> result, int width, bool isTransposed = false);
}

internal sealed unsafe partial class SingleKernels<T>
{
    private const int MixedRows = 4;

    public override void MixRows(
        ReadOnlySpan<float> weights, ReadOnlySpan<float> source, Span<float> result, int width, bool isTransposed = false)
    {
        (int rows, int terms) = (result.Length / width, source.Length / width);
        if (width % SingleBuffer.SinglePadding != 0 || weights.Length != (long)rows * terms)
        {
            throw new ArgumentException($"Found {weights.Length} weights and a width of {width} for {rows} x {terms}.");
        }

        Mixing shape = new(rows, terms, width, isTransposed ? 1 : terms, isTransposed ? rows : 1);
        fixed (float* mix = weights, from = source, to = result)
        {
            int column = 0;
            for (; T.HasManyRegisters && column + (4 * T.Count) <= width; column += 4 * T.Count)
            {
                MixColumns<IConstant.Four>(shape, mix, from + column, to + column);
            }

            for (; column + (2 * T.Count) <= width; column += 2 * T.Count)
            {
                MixColumns<IConstant.Two>(shape, mix, from + column, to + column);
            }

            if (column < width)
            {
                MixColumns<IConstant.One>(shape, mix, from + column, to + column);
            }
        }
    }

    /// <summary>Past the last row, a tile repeats that row.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void MixColumns<TRegisters>(Mixing shape, float* weights, float* source, float* result)
        where TRegisters : struct, IConstant
    {
        (nint width, nint termStep, int last) = (shape.Width, shape.TermStep, shape.Rows - 1);
        for (int row = 0; row <= last; row += MixedRows)
        {
            nint second = Math.Min(1, last - row), third = Math.Min(2, last - row), fourth = Math.Min(3, last - row);
            nint toSecond = second * shape.RowStep, toThird = third * shape.RowStep, toFourth = fourth * shape.RowStep;
            RowPiece<TRegisters> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
            float* weight = weights + ((nint)row * shape.RowStep);
            float* end = source + (shape.Terms * width);
            for (float* term = source; term < end; term += width, weight += termStep)
            {
                RowPiece<TRegisters> piece = new(term);
                sum0.Add(T.Of(*weight), piece);
                sum1.Add(T.Of(weight[toSecond]), piece);
                sum2.Add(T.Of(weight[toThird]), piece);
                sum3.Add(T.Of(weight[toFourth]), piece);
            }

            sum0.Store(result + (row * width));
            sum1.Store(result + ((row + second) * width));
            sum2.Store(result + ((row + third) * width));
            sum3.Store(result + ((row + fourth) * width));
        }
    }

    private readonly record struct Mixing(int Rows, int Terms, int Width, int RowStep, int TermStep);

    /// <summary>One, two or four neighbouring registers of a row.</summary>
    private struct RowPiece<TRegisters>
        where TRegisters : struct, IConstant
    {
        private T _first;
        private T _second;
        private T _third;
        private T _fourth;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public RowPiece(float* source)
        {
            _first = T.Load(source);
            _second = TRegisters.Value > 1 ? T.Load(source + T.Count) : default;
            _third = TRegisters.Value > 2 ? T.Load(source + (2 * T.Count)) : default;
            _fourth = TRegisters.Value > 2 ? T.Load(source + (3 * T.Count)) : default;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(T weight, in RowPiece<TRegisters> piece)
        {
            T.Accumulate(ref _first, weight, piece._first);
            if (TRegisters.Value > 1)
            {
                T.Accumulate(ref _second, weight, piece._second);
            }

            if (TRegisters.Value > 2)
            {
                T.Accumulate(ref _third, weight, piece._third);
                T.Accumulate(ref _fourth, weight, piece._fourth);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(float* destination)
        {
            _first.Store(destination);
            if (TRegisters.Value > 1)
            {
                _second.Store(destination + T.Count);
            }

            if (TRegisters.Value > 2)
            {
                _third.Store(destination + (2 * T.Count));
                _fourth.Store(destination + (3 * T.Count));
            }
        }
    }
}
