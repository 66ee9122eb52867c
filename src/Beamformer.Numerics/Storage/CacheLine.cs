using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Beamformer.Numerics;

/// <summary>Hints that suit memory to the processor's cache. None changes a result.</summary>
internal static unsafe class CacheLine
{
    public const int Bytes = 64;

    /// <summary>Asks for memory that is about to be read. Where the processor cannot be asked, nothing happens.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch<TItem>(ReadOnlySpan<TItem> items)
        where TItem : unmanaged
    {
        if (!Sse.IsSupported)
        {
            return;
        }

        fixed (TItem* first = items)
        {
            for (byte* line = (byte*)first, end = (byte*)(first + items.Length); line < end; line += Bytes)
            {
                Sse.Prefetch1(line);
            }
        }
    }

    /// <summary>The index at which an array's first whole line starts, until the collector moves the array.</summary>
    public static int FirstIn<TItem>(TItem[] array)
        where TItem : unmanaged =>
        (int)(-(nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array)) & (Bytes - 1)) / sizeof(TItem);
}
