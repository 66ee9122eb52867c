using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>The conjugate transpose.</summary>
internal abstract partial class Kernels
{
    /// <summary>result = sourceᴴ, into another matrix.</summary>
    public abstract void Adjoint(SplitMatrix source, SplitMatrix result);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void Adjoint(SplitMatrix source, SplitMatrix result)
    {
        result.Resize(source.Columns, source.Rows);
        for (int row = 0; row < source.Rows; row += T.Count)
        {
            AdjointBand(source, result, row, source.Columns);
        }
    }

    /// <summary>Fills the blocks above the diagonal from those below it.</summary>
    private static void MirrorLowerBlocks(SplitMatrix matrix)
    {
        for (int row = T.Count; row < matrix.Rows; row += T.Count)
        {
            AdjointBand(matrix, matrix, row, row);
        }
    }

    private static void AdjointInPlace(SplitMatrix matrix)
    {
        double* spare = stackalloc double[AlignedBuffer.Padding * AlignedBuffer.Padding];
        nint pitch = matrix.Pitch;
        fixed (double* first = matrix)
        {
            for (int row = 0; row < matrix.Rows; row += T.Count)
            {
                for (int column = 0; column <= row; column += T.Count)
                {
                    int lines = Math.Min(matrix.Rows - row, T.Count);
                    double* lower = first + (column * pitch) + row, upper = first + (row * pitch) + column;
                    for (int sign = 1; sign >= -1; sign -= 2, lower += matrix.Stride, upper += matrix.Stride)
                    {
                        for (int line = 0; line < lines; line++)
                        {
                            T.Load(upper + (line * pitch)).Store(spare + (line * T.Count));
                        }

                        if (column < row)
                        {
                            TransposeTile(lower, pitch, T.Count, upper, pitch, lines, sign);
                        }

                        TransposeTile(spare, T.Count, lines, lower, pitch, matrix.Rows - column, sign);
                    }
                }
            }
        }
    }

    private static void AdjointBand(SplitMatrix source, SplitMatrix result, int row, int endColumn)
    {
        fixed (double* sourceFirst = source, resultFirst = result)
        {
            for (int column = 0; column < endColumn; column += T.Count)
            {
                double* from = sourceFirst + ((nint)column * source.Pitch) + row;
                double* to = resultFirst + ((nint)row * result.Pitch) + column;
                int loads = source.Columns - column, stores = source.Rows - row;
                TransposeTile(from, source.Pitch, loads, to, result.Pitch, stores, 1);
                TransposeTile(from + source.Stride, source.Pitch, loads, to + result.Stride, result.Pitch, stores, -1);
            }
        }
    }

    /// <summary>Each round of unzipping moves one bit of a lane's index into the register's index.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void TransposeTile(double* from, nint fromPitch, int loads, double* to, nint toPitch, int stores, double sign)
    {
        T factor = T.Of(sign);
        T line0 = Line(0, from, fromPitch, loads, factor), line1 = Line(1, from, fromPitch, loads, factor);
        T line2 = Line(2, from, fromPitch, loads, factor), line3 = Line(3, from, fromPitch, loads, factor);
        T line4 = Line(4, from, fromPitch, loads, factor), line5 = Line(5, from, fromPitch, loads, factor);
        T line6 = Line(6, from, fromPitch, loads, factor), line7 = Line(7, from, fromPitch, loads, factor);
        Unzip(ref line0, ref line1);
        if (T.Count > 2)
        {
            Unzip(ref line2, ref line3);
            Unzip(ref line0, ref line2);
            Unzip(ref line1, ref line3);
        }

        if (T.Count > 4)
        {
            Unzip(ref line4, ref line5);
            Unzip(ref line6, ref line7);
            Unzip(ref line4, ref line6);
            Unzip(ref line5, ref line7);
            Unzip(ref line0, ref line4);
            Unzip(ref line1, ref line5);
            Unzip(ref line2, ref line6);
            Unzip(ref line3, ref line7);
        }

        PutLine(0, line0, to, toPitch, stores);
        PutLine(1, line1, to, toPitch, stores);
        PutLine(2, line2, to, toPitch, stores);
        PutLine(3, line3, to, toPitch, stores);
        PutLine(4, line4, to, toPitch, stores);
        PutLine(5, line5, to, toPitch, stores);
        PutLine(6, line6, to, toPitch, stores);
        PutLine(7, line7, to, toPitch, stores);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Line(int index, double* from, nint pitch, int count, T factor) =>
        index < T.Count && index < count ? T.Load(from + (index * pitch)) * factor : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PutLine(int index, T line, double* to, nint pitch, int count)
    {
        if (index < T.Count && index < count)
        {
            line.Store(to + (index * pitch));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Unzip(ref T first, ref T second)
    {
        T evens = T.Evens(first, second);
        second = T.Odds(first, second);
        first = evens;
    }
}
