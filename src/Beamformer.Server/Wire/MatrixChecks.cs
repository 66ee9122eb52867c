using System.Numerics;
using System.Runtime.InteropServices;
using Beamformer.Precoding;

namespace Beamformer.Server.Wire;

/// <summary>Checks of one matrix, named in messages by its list and subband.</summary>
internal static class MatrixChecks
{
    /// <summary>The solver's own limit.</summary>
    private const double GreatestPart = 1e40;

    public static Refusal? CheckContents(in WireMatrix matrix, string list, int subband)
    {
        if (!matrix.Encoding.IsKnown())
        {
            return matrix.Encoding.Refuse($"{list}[{subband}].encoding");
        }

        if (matrix.Rows == 0 || matrix.Columns == 0)
        {
            return Refusal.Invalid($"{list}[{subband}]", $"found {matrix.Rows} rows and {matrix.Columns} columns; expected at least one of each.");
        }

        if (matrix.HasValues == (matrix.DataBytes > 0))
        {
            return Refusal.Invalid($"{list}[{subband}]", $"found {(matrix.HasValues ? "both values and data" : "neither values nor data")}; expected one of them.");
        }

        UInt128 entries = (ulong)matrix.Rows * matrix.Columns;
        if (entries * (uint)matrix.Layout.EntryBytes() != (uint)(matrix.ValuesBytes + matrix.DataBytes))
        {
            return WrongLength(matrix, entries, $"{list}[{subband}]");
        }

        return matrix.Layout == MatrixEncoding.ScaledInt16 && !(double.IsFinite(matrix.Scale) && matrix.Scale > 0)
            ? Refusal.Invalid($"{list}[{subband}].scale", $"found {matrix.Scale}; expected a finite number above 0, which multiplies each ENCODING_INT16 integer.")
            : null;
    }

    public static Refusal? CheckRange(in MatrixView matrix, string list, int subband)
    {
        int part = matrix.Encoding switch
        {
            MatrixEncoding.Complex64 => FirstBeyond(MemoryMarshal.Cast<byte, float>(matrix.Data), float.MaxValue),
            MatrixEncoding.Complex128 => FirstBeyond(MemoryMarshal.Cast<byte, double>(matrix.Data), GreatestPart),
            _ => GreatestPart / matrix.Scale is < -short.MinValue and double most
                ? MemoryMarshal.Cast<byte, short>(matrix.Data).IndexOfAnyExceptInRange((short)-most, (short)most)
                : -1,
        };
        if (part < 0)
        {
            return null;
        }

        (int row, int column) = Math.DivRem(part / 2, matrix.Columns);
        Complex entry = matrix[row, column];
        return Refusal.Invalid(
            $"{list}[{subband}]", $"found {(part % 2 == 0 ? entry.Real : entry.Imaginary)} at row {row}, column {column}; expected a finite number, of at most {GreatestPart}.");
    }

    private static Refusal WrongLength(in WireMatrix matrix, UInt128 entries, string name)
    {
        string shape = $"{matrix.Rows} x {matrix.Columns} entries";
        if (matrix.HasValues)
        {
            return Refusal.Invalid($"{name}.values", $"found {matrix.ValuesBytes / sizeof(float)} numbers; expected {2 * entries}: a real and an imaginary part for each of {shape}.");
        }

        string hint = (uint)matrix.DataBytes % entries != 0 ? "" : (int)((uint)matrix.DataBytes / entries) switch
        {
            16 => " That length fits ENCODING_COMPLEX128, which is NumPy's default: set encoding.",
            8 => " That length fits ENCODING_COMPLEX64: set encoding.",
            4 => " That length fits ENCODING_INT16, or real numbers without their imaginary parts.",
            _ => "",
        };
        int size = matrix.Layout.EntryBytes();
        return Refusal.Invalid($"{name}.data", $"found {matrix.DataBytes} bytes; expected {entries * (uint)size}: {size} for each of {shape}.{hint}");
    }

    private static int FirstBeyond<T>(ReadOnlySpan<T> parts, T limit)
        where T : struct, INumber<T>
    {
        int index = 0;
        while (index <= parts.Length - Vector<T>.Count && Vector.LessThanOrEqualAll(Vector.Abs(new Vector<T>(parts[index..])), new Vector<T>(limit)))
        {
            index += Vector<T>.Count;
        }

        while (index < parts.Length && T.Abs(parts[index]) <= limit)
        {
            index++;
        }

        return index < parts.Length ? index : -1;
    }
}
