using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Beamformer.Numerics;

/// <summary>
/// Inlined loops over whole groups of four doubles. A small cone program's rows are a register or two long, where a call to
/// <see cref="Kernels"/> would cost more than the arithmetic.
/// </summary>
internal static unsafe class Quads
{
    public const int Size = 4;

    public static int Floor(int index) => index & -Size;

    public static int Ceiling(int index) => Floor(index + Size - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(double* first, double* second, nint length)
    {
        Vector256<double> sum = default;
        for (nint index = 0; index < length; index += Size)
        {
            sum = Add(sum, Vector256.Load(first + index), second + index);
        }

        return Vector256.Sum(sum);
    }

    /// <summary>target += factor × source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(double* target, double factor, double* source, nint length)
    {
        Vector256<double> factors = Vector256.Create(factor);
        for (nint index = 0; index < length; index += Size)
        {
            Add(Vector256.Load(target + index), factors, source + index).Store(target + index);
        }
    }

    /// <summary>target += four sources, a stride apart, each times its factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddFour(double* target, double* factors, double* sources, nint stride, nint length)
    {
        Vector256<double> first = Vector256.Create(factors[0]), second = Vector256.Create(factors[1]);
        Vector256<double> third = Vector256.Create(factors[2]), fourth = Vector256.Create(factors[3]);
        for (nint index = 0; index < length; index += Size)
        {
            double* source = sources + index;
            Vector256<double> sum = Add(Add(Vector256.Load(target + index), first, source), second, source + stride);
            Add(Add(sum, third, source + (2 * stride)), fourth, source + (3 * stride)).Store(target + index);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Add(Vector256<double> sum, Vector256<double> factors, double* source) =>
        Vector256.MultiplyAddEstimate(factors, Vector256.Load(source), sum);
}
