using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Precoding;

/// <summary>A row-major complex matrix in the caller's memory. The solver checks its shape and values.</summary>
public readonly ref struct MatrixView
{
    /// <summary>Views little-endian bytes, as they come off the wire. Only <see cref="MatrixEncoding.ScaledInt16"/> uses the scale.</summary>
    public MatrixView(int rows, int columns, ReadOnlySpan<byte> data, MatrixEncoding encoding, double scale = 1)
    {
        Rows = rows;
        Columns = columns;
        Data = data;
        Encoding = encoding;
        Scale = encoding == MatrixEncoding.ScaledInt16 ? scale : 1;
    }

    /// <summary>Views double-precision entries.</summary>
    public MatrixView(int rows, int columns, ReadOnlySpan<Complex> entries)
        : this(rows, columns, MemoryMarshal.AsBytes(entries), MatrixEncoding.Complex128)
    {
    }

    /// <summary>Views single-precision entries, each as its real and then its imaginary part.</summary>
    public MatrixView(int rows, int columns, ReadOnlySpan<float> parts)
        : this(rows, columns, MemoryMarshal.AsBytes(parts), MatrixEncoding.Complex64)
    {
    }

    /// <summary>The number of rows.</summary>
    public int Rows { get; }

    /// <summary>The number of columns.</summary>
    public int Columns { get; }

    /// <summary>The entries, row after row.</summary>
    public ReadOnlySpan<byte> Data { get; }

    /// <summary>The layout of <see cref="Data"/>.</summary>
    public MatrixEncoding Encoding { get; }

    /// <summary>What each stored number is multiplied by.</summary>
    public double Scale { get; }

    /// <summary>True for the default value, which stands for no matrix.</summary>
    public bool IsEmpty => Rows == 0 && Columns == 0 && Data.IsEmpty;

    /// <summary>One entry.</summary>
    public Complex this[int row, int column]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Rows, nameof(row));
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Columns, nameof(column));
            int first = 2 * ((row * Columns) + column);
            return new Complex(Part(first), Part(first + 1));
        }
    }

    /// <summary>Copies a MathNet matrix into row-major order. This allocates; the constructors do not.</summary>
    public static MatrixView Of(Matrix<Complex> matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        return new MatrixView(matrix.RowCount, matrix.ColumnCount, matrix.ToRowMajorArray());
    }

    /// <summary>Copies the entries into a new MathNet matrix.</summary>
    public Matrix<Complex> ToMatrix()
    {
        Matrix<Complex> matrix = Matrix<Complex>.Build.Dense(Rows, Columns);
        for (int row = 0; row < Rows; row++)
        {
            for (int column = 0; column < Columns; column++)
            {
                matrix.At(row, column, this[row, column]);
            }
        }

        return matrix;
    }

    internal static int BytesPerEntry(MatrixEncoding encoding) => encoding switch
    {
        MatrixEncoding.Complex64 => 8,
        MatrixEncoding.Complex128 => 16,
        _ => 4,
    };

    private double Part(int index) => Encoding switch
    {
        MatrixEncoding.Complex64 => MemoryMarshal.Cast<byte, float>(Data)[index],
        MatrixEncoding.Complex128 => MemoryMarshal.Cast<byte, double>(Data)[index],
        _ => MemoryMarshal.Cast<byte, short>(Data)[index] * Scale,
    };
}
