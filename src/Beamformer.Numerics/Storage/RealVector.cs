using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Beamformer.Numerics;

/// <summary>Doubles that the kernels can read a register at a time.</summary>
internal sealed class RealVector : AlignedBuffer
{
    public int Length { get; private set; }

    public Span<double> Span => MemoryMarshal.CreateSpan(ref GetPinnableReference(), Length);

    public ref double this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Span[index];
    }

    /// <summary>A new length clears the entries; the same length keeps them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Resize(int length)
    {
        if (length != Length)
        {
            Reserve(Pad(length));
            Length = length;
        }

        return Span;
    }

    public void CopyFrom(RealVector source) => source.Span.CopyTo(Resize(source.Length));
}
