using System.Numerics;
using System.Runtime.InteropServices;
using Beamformer.V1;
using Google.Protobuf;

namespace Beamformer.Client;

/// <summary>Converts between row-major complex entries and <see cref="ComplexMatrix"/>.</summary>
public static class MatrixPacking
{
    /// <summary>Packs the entries into <c>data</c>. With <see cref="Encoding.Int16"/>, the largest part sets the scale.</summary>
    /// <exception cref="ArgumentException">The entries do not fill the shape, or the encoding cannot hold them.</exception>
    public static ComplexMatrix Pack(int rows, int columns, ReadOnlySpan<Complex> entries, Encoding encoding = Encoding.Complex64)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
        if (entries.Length != (long)rows * columns)
        {
            throw new ArgumentException($"Found {entries.Length} entries; a {rows} x {columns} matrix has {(long)rows * columns}.", nameof(entries));
        }

        ReadOnlySpan<double> parts = MemoryMarshal.Cast<Complex, double>(entries);
        byte[] data = new byte[checked(parts.Length * BytesPerPart(encoding))];
        double scale = 0;
        switch (encoding)
        {
            case Encoding.Complex128:
                MemoryMarshal.AsBytes(parts).CopyTo(data);
                break;
            case Encoding.Int16:
                scale = Quantise(parts, MemoryMarshal.Cast<byte, short>(data.AsSpan()));
                break;
            default:
                Narrow(parts, MemoryMarshal.Cast<byte, float>(data.AsSpan()));
                break;
        }

        return new ComplexMatrix { Rows = (uint)rows, Columns = (uint)columns, Data = UnsafeByteOperations.UnsafeWrap(data), Encoding = encoding, Scale = scale };
    }

    /// <summary>Returns the entries, row after row, from whichever form the matrix has.</summary>
    /// <exception cref="ArgumentException">The contents do not fill the shape, or the encoding is unknown.</exception>
    public static Complex[] Unpack(ComplexMatrix matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        bool hasValues = matrix.Values.Count > 0;
        (int found, int perEntry) = hasValues ? (matrix.Values.Count, 2) : (matrix.Data.Length, 2 * BytesPerPart(matrix.Encoding));
        if (found % perEntry != 0 || (ulong)(found / perEntry) != (ulong)matrix.Rows * matrix.Columns)
        {
            throw new ArgumentException(
                $"Found {found} {(hasValues ? "values" : "bytes")}; a {matrix.Rows} x {matrix.Columns} matrix has {perEntry} for each entry.", nameof(matrix));
        }

        Complex[] entries = new Complex[found / perEntry];
        Span<double> parts = MemoryMarshal.Cast<Complex, double>(entries.AsSpan());
        if (hasValues)
        {
            Widen<float>([.. matrix.Values], parts, 1);
        }
        else if (matrix.Encoding == Encoding.Complex128)
        {
            matrix.Data.Span.CopyTo(MemoryMarshal.AsBytes(parts));
        }
        else if (matrix.Encoding == Encoding.Int16)
        {
            Widen(MemoryMarshal.Cast<byte, short>(matrix.Data.Span), parts, matrix.Scale);
        }
        else
        {
            Widen(MemoryMarshal.Cast<byte, float>(matrix.Data.Span), parts, 1);
        }

        return entries;
    }

    private static int BytesPerPart(Encoding encoding) => encoding switch
    {
        Encoding.Unspecified or Encoding.Complex64 => sizeof(float),
        Encoding.Complex128 => sizeof(double),
        Encoding.Int16 => sizeof(short),
        _ => throw new ArgumentException($"Found the unknown encoding {(int)encoding}.", nameof(encoding)),
    };

    private static void Widen<T>(ReadOnlySpan<T> from, Span<double> to, double scale)
        where T : INumberBase<T>
    {
        for (int index = 0; index < from.Length; index++)
        {
            to[index] = double.CreateTruncating(from[index]) * scale;
        }
    }

    private static void Narrow(ReadOnlySpan<double> entries, Span<float> singles)
    {
        for (int index = 0; index < entries.Length; index++)
        {
            singles[index] = (float)entries[index];
            if (float.IsInfinity(singles[index]) && double.IsFinite(entries[index]))
            {
                throw new ArgumentException($"Found {entries[index]}; COMPLEX64 holds at most {float.MaxValue}.", nameof(entries));
            }
        }
    }

    private static double Quantise(ReadOnlySpan<double> entries, Span<short> integers)
    {
        double largest = 0;
        foreach (double part in entries)
        {
            largest = Math.Max(largest, Math.Abs(part));
        }

        if (!double.IsFinite(largest))
        {
            throw new ArgumentException($"Found {largest}; INT16 holds only finite values.", nameof(entries));
        }

        double scale = double.IsNormal(largest / short.MaxValue) ? largest / short.MaxValue : 1;
        for (int index = 0; index < entries.Length; index++)
        {
            integers[index] = (short)Math.Round(entries[index] / scale);
        }

        return scale;
    }
}
