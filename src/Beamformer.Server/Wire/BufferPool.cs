using System.Numerics;

namespace Beamformer.Server.Wire;

/// <summary>
/// Frame and reply buffers, shared by all threads. Reuse keeps large frames off the large-object heap, whose growth forces
/// gen-2 collections. Unlike ArrayPool, it caps the bytes that it retains over all sizes and threads.
/// </summary>
internal sealed class BufferPool(long maxRetainedBytes)
{
    private const int LargestPower = 24;

    private readonly Lock _gate = new();
    private readonly Stack<byte[]>[] _byPower = [.. Enumerable.Range(0, LargestPower + 1).Select(_ => new Stack<byte[]>())];
    private long _retainedBytes;

    /// <summary>The size of the buffer that <see cref="Rent"/> gives.</summary>
    public static int SizeFor(int length) => length > 1 << LargestPower ? length : (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(length, 1024));

    /// <summary>At least this many bytes, with any contents.</summary>
    public byte[] Rent(int length)
    {
        if (length > 1 << LargestPower)
        {
            return GC.AllocateUninitializedArray<byte>(length);
        }

        int rounded = SizeFor(length);
        lock (_gate)
        {
            if (_byPower[int.Log2(rounded)].TryPop(out byte[]? buffer))
            {
                _retainedBytes -= rounded;
                return buffer;
            }
        }

        return GC.AllocateUninitializedArray<byte>(rounded);
    }

    /// <summary>Takes the buffer back and empties the caller's reference, so that a second return does nothing.</summary>
    public void Return(ref byte[] buffer)
    {
        byte[] returned = buffer;
        buffer = [];
        if (returned.Length is 0 or > 1 << LargestPower || returned.Length > maxRetainedBytes)
        {
            return;
        }

        lock (_gate)
        {
            if (_retainedBytes + returned.Length > maxRetainedBytes)
            {
                // Starting over lets the sizes in use now replace those of earlier traffic.
                Array.ForEach(_byPower, stack => stack.Clear());
                _retainedBytes = 0;
            }

            _byPower[int.Log2(returned.Length)].Push(returned);
            _retainedBytes += returned.Length;
        }
    }
}
