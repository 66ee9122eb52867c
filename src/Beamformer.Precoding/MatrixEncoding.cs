namespace Beamformer.Precoding;

/// <summary>How each entry of a matrix is stored: the real part, then the imaginary part.</summary>
public enum MatrixEncoding
{
    /// <summary>Two single-precision numbers.</summary>
    Complex64,

    /// <summary>Two double-precision numbers.</summary>
    Complex128,

    /// <summary>Two 16-bit integers, each multiplied by the matrix's scale.</summary>
    ScaledInt16,
}
