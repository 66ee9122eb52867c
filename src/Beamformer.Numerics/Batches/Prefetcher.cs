using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Beamformer.Numerics;

/// <summary>
/// A queue of memory that will soon be used. Products are bound by arithmetic, so they fetch it into the cache as they
/// go. Nothing is pinned: a prefetch reads and changes nothing, so an address that has gone stale costs only time.
/// </summary>
internal sealed unsafe class Prefetcher
{
    /// <summary>Each lane's result, and each lane's next input.</summary>
    private const int MostRanges = 2 * Lane.MostLanes;

    private readonly (nint Start, nint End)[] _ranges = new (nint, nint)[MostRanges];
    private int _count;
    private int _next;

    public void Clear() => (_count, _next) = (0, 0);

    /// <summary>Ignored when the queue is full.</summary>
    public void Add<TItem>(ReadOnlySpan<TItem> items)
        where TItem : unmanaged
    {
        if (_count < _ranges.Length && !items.IsEmpty)
        {
            nint start = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetReference(items));
            _ranges[_count++] = (start, start + ((nint)items.Length * sizeof(TItem)));
        }
    }

    /// <summary>
    /// Returns the first of this many lines for the caller to fetch, which may run past the end of their range. When the
    /// queue is empty, it returns the spare address, so that the caller's loop needs no branch.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Take(int lines, void* spare)
    {
        if (_next == _count)
        {
            return (byte*)spare;
        }

        ref (nint Start, nint End) range = ref _ranges[_next];
        nint first = range.Start;
        range.Start += lines * CacheLine.Bytes;
        _next += range.Start >= range.End ? 1 : 0;
        return (byte*)first;
    }
}
