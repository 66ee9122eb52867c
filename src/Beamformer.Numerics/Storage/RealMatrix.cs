using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>A real matrix, column after column.</summary>
internal sealed class RealMatrix : AlignedBuffer
{
    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The padded length of a column.</summary>
    public int Stride { get; private set; }

    public ref double this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref All[(column * Stride) + row];
    }

    public Span<double> Column(int column) => All.Slice(column * Stride, Rows);

    /// <summary>A new shape clears the entries; the same shape keeps them.</summary>
    public void Resize(int rows, int columns)
    {
        if (rows != Rows || columns != Columns)
        {
            Reserve(checked(Pad(rows) * columns));
            (Rows, Columns, Stride) = (rows, columns, Pad(rows));
        }
    }
}
