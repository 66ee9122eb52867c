using System.Runtime.InteropServices;

namespace Beamformer.Precoding.Encodings.Layouts;

/// <summary>Where each encoding keeps a matrix's numbers. Every switch names each encoding, and refuses others.</summary>
internal readonly record struct MatrixLayout(MatrixEncoding Encoding, int Rows, int Columns, int MantissaBits)
{
    public const MatrixEncoding LastEncoding = MatrixEncoding.BlockFloat;

    /// <summary>Wide enough for any shape, checked or not.</summary>
    public Int128 Bytes => Encoding switch
    {
        MatrixEncoding.Complex64 => Math.BigMul(Entries, 2 * sizeof(float)),
        MatrixEncoding.Complex128 => Math.BigMul(Entries, 2 * sizeof(double)),
        MatrixEncoding.ScaledInt16 => Math.BigMul(Entries, 2 * sizeof(short)),
        MatrixEncoding.BlockFloat => Math.BigMul(Columns, BlockFloat.BlockBytes(Rows, MantissaBits)),
        _ => throw Unknown(Encoding),
    };

    private long Entries => (long)Rows * Columns;

    /// <summary>The stored numbers are integers, which the matrix's scale multiplies.</summary>
    public static bool HasScale(MatrixEncoding encoding) =>
        encoding is MatrixEncoding.ScaledInt16 or MatrixEncoding.BlockFloat;

    public static ArgumentOutOfRangeException Unknown(MatrixEncoding encoding) =>
        new(nameof(encoding), encoding, "Expected a known matrix encoding.");

    /// <summary>One column of a block-float matrix.</summary>
    public Range Block(int column)
    {
        int bytes = (int)BlockFloat.BlockBytes(Rows, MantissaBits);
        return (column * bytes)..((column + 1) * bytes);
    }

    /// <summary>An entry's real (0) or imaginary (1) part, before any scale.</summary>
    public double Read(ReadOnlySpan<byte> data, int row, int column, int part)
    {
        int index = (2 * ((row * Columns) + column)) + part;
        return Encoding switch
        {
            MatrixEncoding.Complex64 => MemoryMarshal.Cast<byte, float>(data)[index],
            MatrixEncoding.Complex128 => MemoryMarshal.Cast<byte, double>(data)[index],
            MatrixEncoding.ScaledInt16 => MemoryMarshal.Cast<byte, short>(data)[index],
            MatrixEncoding.BlockFloat => BlockFloat.ReadInteger(data[Block(column)], (2 * row) + part, MantissaBits),
            _ => throw Unknown(Encoding),
        };
    }
}
