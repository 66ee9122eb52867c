using Beamformer.Precoding;
using Beamformer.V1;

namespace Beamformer.Server.Wire;

/// <summary>Maps the wire's encodings to the solver's layouts and back.</summary>
internal static class Encodings
{
    public static MatrixEncoding ToLayout(this Encoding encoding) => encoding switch
    {
        Encoding.Complex128 => MatrixEncoding.Complex128,
        Encoding.Int16 => MatrixEncoding.ScaledInt16,
        _ => MatrixEncoding.Complex64,
    };

    public static Encoding ToWire(this MatrixEncoding layout) => layout switch
    {
        MatrixEncoding.Complex128 => Encoding.Complex128,
        MatrixEncoding.ScaledInt16 => Encoding.Int16,
        _ => Encoding.Complex64,
    };

    public static int EntryBytes(this MatrixEncoding layout) => layout switch
    {
        MatrixEncoding.Complex128 => 16,
        MatrixEncoding.ScaledInt16 => 4,
        _ => 8,
    };

    public static bool IsKnown(this Encoding encoding) => encoding is >= Encoding.Unspecified and <= Encoding.Int16;

    public static Refusal Refuse(this Encoding encoding, string field) =>
        Refusal.Invalid(field, $"found {(int)encoding}; expected ENCODING_COMPLEX64, ENCODING_COMPLEX128 or ENCODING_INT16.");
}
