namespace Beamformer.Numerics;

/// <summary>Grow-only scratch arrays, so that a repeated shape allocates nothing.</summary>
internal static class Capacity
{
    /// <summary>Returns the first <paramref name="length"/> entries. Growing discards the old contents.</summary>
    public static Span<T> Ensure<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            array = new T[length];
        }

        return array.AsSpan(0, length);
    }
}
