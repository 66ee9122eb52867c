using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Beamformer.Numerics;

/// <summary>
/// The vector kernels at one width. Each file of this folder declares a family here and writes it once in
/// <see cref="Kernels{T}"/>. Kernels hold no state, resize their results, and refuse shapes that do not fit.
/// </summary>
internal abstract partial class Kernels
{
    /// <summary>The widest kernels that this machine runs at full speed.</summary>
    public static Kernels Widest { get; } = For(
        Vector512.IsHardwareAccelerated ? VectorWidth.Bits512 : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256 : VectorWidth.Bits128);

    public abstract VectorWidth Width { get; }

    /// <summary>
    /// The same kernels, whose double-precision products keep the textbook bound on rounding that a proof relies on. Inverses
    /// do not.
    /// </summary>
    public abstract Kernels ForProofs();

    /// <summary>Every width gives right answers on every machine; one that the hardware lacks is slow.</summary>
    public static Kernels For(VectorWidth width) => width switch
    {
        VectorWidth.Bits512 => new Kernels<Lanes512>(),
        VectorWidth.Bits256 => new Kernels<Lanes256>(),
        VectorWidth.Bits128 => new Kernels<Lanes128>(),
        _ => throw new ArgumentOutOfRangeException(nameof(width), width, "Expected 128, 256 or 512 bits."),
    };

    /// <summary>The kernels use raw pointers, so a wrong shape must never reach them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void RequireEqual(int found, int expected, [CallerArgumentExpression(nameof(found))] string? name = null) =>
        ArgumentOutOfRangeException.ThrowIfNotEqual(found, expected, name);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void RequireSameShape(SplitMatrix first, SplitMatrix second)
    {
        RequireEqual(second.Rows, first.Rows);
        RequireEqual(second.Columns, first.Columns);
    }
}

internal sealed partial class Kernels<T>(bool allowsGauss = true) : Kernels
    where T : struct, ILanes<T>
{
    public override VectorWidth Width => (VectorWidth)(64 * T.Count);

    public override Kernels ForProofs() => new Kernels<T>(allowsGauss: false);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Power(T real, T imaginary) => T.AddProduct(real * real, imaginary, imaginary);
}
