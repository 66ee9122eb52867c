using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Beamformer.Numerics;

/// <summary>
/// Grow-only doubles that start on a cache line. Columns are padded with zeros to whole registers of the widest kind, so
/// kernels need no tail loops; every kernel keeps that padding zero. One thread uses a buffer at a time.
/// </summary>
internal abstract class AlignedBuffer
{
    public const int Padding = 8;

    [ThreadStatic]
    private static long _bytesReservedByThread;

    private double[] _array = [];
    private int _offset;

    /// <summary>How much this thread has grown buffers by, which lets an owner of many count its share.</summary>
    public static long BytesReservedByThread => _bytesReservedByThread;

    /// <summary>The doubles in use, padding included.</summary>
    public int Extent { get; private set; }

    public Span<double> All => MemoryMarshal.CreateSpan(ref GetPinnableReference(), Extent);

    /// <summary>Takes the growth since an earlier reading off this thread's count, for an owner other than the thread's solver.</summary>
    public static long TakeReservedSince(long reading)
    {
        long bytes = _bytesReservedByThread - reading;
        _bytesReservedByThread = reading;
        return bytes;
    }

    public static int Pad(int length) => (length + Padding - 1) & -Padding;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref double GetPinnableReference() => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_array), _offset);

    public void Clear() => All.Clear();

    /// <summary>Makes room for this many doubles, all zero.</summary>
    protected void Reserve(int extent)
    {
        int length = checked(extent + Padding);
        if (_array.Length >= length)
        {
            Extent = extent;
            Clear();
            return;
        }

        // Nothing changes until the allocation has succeeded, so a caller can go on after running out of memory.
        double[] array = GC.AllocateArray<double>(length, pinned: true);
        _bytesReservedByThread += sizeof(double) * ((long)length - _array.Length);
        _array = array;
        Extent = extent;
        _offset = CacheLine.FirstIn(array);
    }
}
