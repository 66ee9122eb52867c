using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Beamformer.Numerics;

/// <summary>One real vector for each lane: entry i is a register that holds every lane's entry i.</summary>
internal sealed class LaneVector<T> : AlignedBuffer
    where T : unmanaged, ISingleLanes<T>
{
    public int Length { get; private set; }

    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<double, T>(ref GetPinnableReference()), Length);
    }

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Span[index];
    }

    /// <summary>A new length clears the entries; the same length keeps them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Resize(int length)
    {
        if (length != Length)
        {
            Reserve(checked(length * (Unsafe.SizeOf<T>() / sizeof(double))));
            Length = length;
        }

        return Span;
    }

    public T Sum()
    {
        T sum = default;
        foreach (T entry in Span)
        {
            sum += entry;
        }

        return sum;
    }

    public T Dot(LaneVector<T> other)
    {
        ReadOnlySpan<T> left = Span;
        ReadOnlySpan<T> right = other.Span;
        T sum = default;
        for (int index = 0; index < left.Length; index++)
        {
            sum = T.AddProduct(sum, left[index], right[index]);
        }

        return sum;
    }

    public void Scale(T factor)
    {
        foreach (ref T entry in Span)
        {
            entry *= factor;
        }
    }

    /// <summary>Copies out one lane's first entries.</summary>
    public void CopyLane<TNumber>(int lane, Span<TNumber> target)
        where TNumber : INumberBase<TNumber>
    {
        ReadOnlySpan<float> values = MemoryMarshal.Cast<T, float>(Span);
        for (int index = 0; index < target.Length; index++)
        {
            target[index] = TNumber.CreateTruncating(values[(index * T.Count) + lane]);
        }
    }

    /// <summary>Copies the given lanes, and leaves the others.</summary>
    public void CopyFrom(LaneVector<T> source, uint lanes)
    {
        ReadOnlySpan<T> from = source.Span;
        Span<T> to = Resize(from.Length);
        for (int index = 0; index < to.Length; index++)
        {
            to[index] = T.Select(lanes, from[index], to[index]);
        }
    }
}
