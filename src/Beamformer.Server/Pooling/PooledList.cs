using System.Buffers;
using System.Runtime.CompilerServices;

namespace Beamformer.Server.Pooling;

/// <summary>A short list that leaves no garbage. It is a mutable struct: keep it in a field, and never copy it.</summary>
internal struct PooledList<T>
{
    private T[]? _items;

    public int Count { get; private set; }

    public readonly ReadOnlySpan<T> Span => _items.AsSpan(0, Count);

    /// <summary>Makes room for this many items in all, so that a long list does not grow step by step.</summary>
    public void Reserve(int capacity)
    {
        if (capacity > (_items?.Length ?? 0))
        {
            T[] larger = ArrayPool<T>.Shared.Rent(capacity);
            int count = Count;
            Span.CopyTo(larger);
            Release();
            (_items, Count) = (larger, count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(in T item)
    {
        if (_items is null || Count == _items.Length)
        {
            Reserve((2 * Count) + 1);
        }

        _items![Count++] = item;
    }

    /// <summary>Empties the list, and ends the life of its spans.</summary>
    public void Release()
    {
        if (_items is null)
        {
            return;
        }

        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>())
        {
            _items.AsSpan(0, Count).Clear();
        }

        ArrayPool<T>.Shared.Return(_items);
        (_items, Count) = (null, 0);
    }
}
