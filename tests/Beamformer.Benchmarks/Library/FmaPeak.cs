using System.Runtime.CompilerServices;
using Beamformer.Numerics;

namespace Beamformer.Benchmarks;

/// <summary>The most arithmetic that one core can do at a width: multiply-adds in registers, with no load to wait for.</summary>
internal static class FmaPeak
{
    /// <summary>Enough independent chains to fill two units of latency five, and few enough for sixteen registers.</summary>
    private const int Chains = 12;

    private const int Steps = 10_000;

    public static double Flops(int bits) => 2.0 * Chains * Steps * (bits / 64);

    public static double Run(int bits) => bits switch
    {
        512 => Run<Lanes512>(1e-9),
        256 => Run<Lanes256>(1e-9),
        _ => Run<Lanes128>(1e-9),
    };

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static double Run<T>(double seed)
        where T : struct, ILanes<T>
    {
        T factor = T.Of(seed);
        T a = T.Of(1), b = T.Of(2), c = T.Of(3), d = T.Of(4), e = T.Of(5), f = T.Of(6);
        T g = T.Of(7), h = T.Of(8), i = T.Of(9), j = T.Of(10), k = T.Of(11), l = T.Of(12);
        for (int step = 0; step < Steps; step++)
        {
            Grow(ref a, ref b, ref c, factor);
            Grow(ref d, ref e, ref f, factor);
            Grow(ref g, ref h, ref i, factor);
            Grow(ref j, ref k, ref l, factor);
        }

        return (a + b + c + d + e + f + g + h + i + j + k + l).Sum();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Grow<T>(ref T first, ref T second, ref T third, T factor)
        where T : struct, ILanes<T>
    {
        first = T.AddProduct(first, first, factor);
        second = T.AddProduct(second, second, factor);
        third = T.AddProduct(third, third, factor);
    }
}
