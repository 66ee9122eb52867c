namespace Beamformer.Numerics;

/// <summary>How a tile multiplies a + bi by c + di, as a type argument, so that the JIT drops the other ways.</summary>
internal interface IProductForm
{
    static virtual bool ConjugatesRight => false;

    /// <summary>
    /// It may take Gauss's three products, ac, bd and (a + b)(c + d), in place of four. That saves a quarter of the time,
    /// and the error is a few times as large.
    /// </summary>
    static virtual bool AllowsGauss => false;

    internal readonly struct Plain : IProductForm;

    internal readonly struct Conjugate : IProductForm
    {
        public static bool ConjugatesRight => true;
    }

    internal readonly struct Gauss : IProductForm
    {
        public static bool AllowsGauss => true;
    }
}
