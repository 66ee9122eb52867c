using System.Numerics;
using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>Quick forms of what <see cref="Complex"/> does slowly, for values far from overflow.</summary>
internal static class ComplexScalars
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Power(this Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    /// <summary>The unit number of the same phase; 1 for zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Direction(this Complex value)
    {
        double power = value.Power();
        return power > 1e-300 ? value.Times(1 / Math.Sqrt(power)) : Complex.One;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Times(this Complex value, double factor) => new(value.Real * factor, value.Imaginary * factor);
}
