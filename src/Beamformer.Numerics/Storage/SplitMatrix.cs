using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Numerics;

/// <summary>A complex matrix, column after column; each column is its real parts and then its imaginary parts.</summary>
internal sealed class SplitMatrix : AlignedBuffer
{
    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The distance from a real part to its imaginary part: the padded length of a column.</summary>
    public int Stride { get; private set; }

    /// <summary>The distance from one column to the next.</summary>
    public int Pitch { get; private set; }

    public Complex this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Span<double> all = All;
            int index = (column * Pitch) + row;
            return new Complex(all[index], all[index + Stride]);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            Span<double> all = All;
            int index = (column * Pitch) + row;
            all[index] = value.Real;
            all[index + Stride] = value.Imaginary;
        }
    }

    /// <summary>Columns a large power of two apart would all fall in the same few cache sets, so those get a gap.</summary>
    public static int PitchOf(int rows) => (2 * Pad(rows)) + (Pad(rows) % 32 == 0 ? Padding : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Real(int column) => All.Slice(column * Pitch, Rows);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Imaginary(int column) => All.Slice((column * Pitch) + Stride, Rows);

    /// <summary>A new shape clears the entries; the same shape keeps them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Resize(int rows, int columns)
    {
        if (rows != Rows || columns != Columns)
        {
            Reshape(rows, columns);
        }
    }

    public void CopyFrom(SplitMatrix source)
    {
        Resize(source.Rows, source.Columns);
        source.All.CopyTo(All);
    }

    public void CopyFrom(Matrix<Complex> source)
    {
        Resize(source.RowCount, source.ColumnCount);
        for (int column = 0; column < Columns; column++)
        {
            for (int row = 0; row < Rows; row++)
            {
                this[row, column] = source.At(row, column);
            }
        }
    }

    public Matrix<Complex> ToMatrix() => Matrix<Complex>.Build.Dense(Rows, Columns, (row, column) => this[row, column]);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Reshape(int rows, int columns)
    {
        int pitch = PitchOf(rows);
        Reserve(checked(pitch * columns));
        (Rows, Columns, Stride, Pitch) = (rows, columns, Pad(rows), pitch);
    }
}
