using System.Numerics;
using System.Runtime.InteropServices;

namespace Beamformer.Cli;

/// <summary>How a real number is stored. The kinds are NumPy's: f for floating point, i for signed and u for unsigned.</summary>
internal readonly record struct NumberType(char Kind, int Size, bool BigEndian = false)
{
    public bool IsKnown => (Kind, Size) is ('f', 2 or 4 or 8) or ('i' or 'u', 1 or 2 or 4 or 8);

    /// <summary>Fills the real (0) or imaginary (1) part of each entry from numbers that lie a stride of bytes apart.</summary>
    public void Decode(ReadOnlySpan<byte> bytes, int stride, Span<Complex> entries, int part)
    {
        Span<double> parts = MemoryMarshal.Cast<Complex, double>(entries);
        Span<byte> number = stackalloc byte[Size];
        for (int index = 0; index < entries.Length; index++)
        {
            bytes.Slice(index * stride, Size).CopyTo(number);
            if (BigEndian == BitConverter.IsLittleEndian)
            {
                number.Reverse();
            }

            parts[(2 * index) + part] = Value(number);
        }
    }

    private double Value(ReadOnlySpan<byte> number) => (Kind, Size) switch
    {
        ('f', 8) => BitConverter.ToDouble(number),
        ('f', 4) => BitConverter.ToSingle(number),
        ('f', _) => (double)BitConverter.ToHalf(number),
        _ => (double)new BigInteger(number, isUnsigned: Kind == 'u', isBigEndian: !BitConverter.IsLittleEndian),
    };
}
