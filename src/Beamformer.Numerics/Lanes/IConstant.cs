namespace Beamformer.Numerics;

/// <summary>A number as a type argument, so that the JIT compiles a kernel for each value and drops the untaken branches.</summary>
internal interface IConstant
{
    static abstract int Value { get; }

    internal readonly struct One : IConstant
    {
        public static int Value => 1;
    }

    internal readonly struct Two : IConstant
    {
        public static int Value => 2;
    }

    internal readonly struct Three : IConstant
    {
        public static int Value => 3;
    }

    internal readonly struct Four : IConstant
    {
        public static int Value => 4;
    }
}
