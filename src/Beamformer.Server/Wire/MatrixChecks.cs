using Beamformer.Precoding;

namespace Beamformer.Server.Wire;

/// <summary>
/// Checks that a matrix's fields agree on where its entries are, and how many. The solver checks the rest.
/// </summary>
internal static class MatrixChecks
{
    public static Refusal? Check(ReadOnlySpan<WireMatrix> matrices)
    {
        for (int index = 0; index < matrices.Length; index++)
        {
            ref readonly WireMatrix matrix = ref matrices[index];
            bool isLikeLast = index > 0 && matrix.HasFormOf(matrices[index - 1]);
            if (!isLikeLast && (CheckForm(matrix) ?? CheckMantissas(matrix) ?? CheckLength(matrix)) is Refusal refusal)
            {
                return refusal;
            }
        }

        return null;
    }

    private static Refusal? CheckForm(in WireMatrix matrix)
    {
        if (!matrix.Encoding.IsKnown())
        {
            return matrix.Encoding.Refuse($"{matrix.Place}.encoding");
        }

        if (matrix.Rows == 0 || matrix.Columns == 0)
        {
            return Refusal.Invalid(
                $"{matrix.Place}",
                $"found {matrix.Rows} rows and {matrix.Columns} columns; expected at least one of each.");
        }

        string? found = (matrix.HasValues, matrix.DataBytes > 0, matrix.Shared.IsGiven) switch
        {
            (false, false, false) => "neither values nor data nor shared",
            (true, true, _) => "both values and data",
            (true, _, true) => "both values and shared",
            (_, true, true) => "both data and shared",
            _ => null,
        };
        return found is null ? null : Refusal.Invalid($"{matrix.Place}", $"found {found}; expected one of them.");
    }

    private static Refusal? CheckMantissas(in WireMatrix matrix)
    {
        string? expected = (matrix.Layout == MatrixEncoding.BlockFloat, matrix.MantissaBits) switch
        {
            (true, < Encodings.LeastMantissaBits or > Encodings.MostMantissaBits) =>
                $"{Encodings.LeastMantissaBits} to {Encodings.MostMantissaBits}",
            (false, not 0) => "0: it is for data in ENCODING_BLOCK_FLOAT",
            _ => null,
        };
        return expected is null
            ? null
            : Refusal.Invalid($"{matrix.Place}.mantissa_bits", $"found {matrix.MantissaBits}; expected {expected}.");
    }

    private static Refusal? CheckLength(in WireMatrix matrix)
    {
        (int rows, int columns) = (int.CreateSaturating(matrix.Rows), int.CreateSaturating(matrix.Columns));
        long expected = MatrixView.SizeInBytes(rows, columns, matrix.Layout, (int)matrix.MantissaBits);
        ulong found = matrix.Shared.IsGiven ? matrix.Shared.Length : (ulong)(matrix.ValuesBytes + matrix.DataBytes);
        if (found == (ulong)expected)
        {
            return null;
        }

        ulong entries = (ulong)matrix.Rows * matrix.Columns;
        string shape = $"{matrix.Rows} x {matrix.Columns} entries";
        if (matrix.HasValues)
        {
            return Refusal.Invalid(
                $"{matrix.Place}.values",
                $"found {found / sizeof(float)} numbers; expected {2 * (UInt128)entries}: "
                + $"a real and an imaginary part for each of {shape}.");
        }

        string hint = found % entries != 0 ? "" : (found / entries) switch
        {
            16 => " That length fits ENCODING_COMPLEX128, which is NumPy's default: set encoding.",
            8 => " That length fits ENCODING_COMPLEX64: set encoding.",
            4 => " That length fits ENCODING_INT16, or real numbers without their imaginary parts.",
            _ => "",
        };
        string field = matrix.Shared.IsGiven ? "shared.length" : "data";
        return Refusal.Invalid(
            $"{matrix.Place}.{field}", $"found {found} bytes; expected {expected} for {shape} in its encoding.{hint}");
    }
}
