using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace Beamformer.Cli;

/// <summary>Writes a stack of row-major matrices in double precision, along the axes where each format's users expect a stack.</summary>
/// <param name="matrices">In the order of the stack, its last axis moving fastest.</param>
/// <param name="stack">The lengths of the stack's axes; none for a lone matrix.</param>
/// <param name="rows">Of each matrix.</param>
/// <param name="columns">Of each matrix too.</param>
internal sealed class WeightWriter(IReadOnlyList<Complex[]> matrices, int[] stack, int rows, int columns)
{
    public static readonly string[] Extensions = [".npy", ".mat", ".csv"];

    /// <summary>Returns the shape as the file has it.</summary>
    public int[] Write(Stream stream, string extension)
    {
        using BinaryWriter writer = new(stream, Encoding.ASCII, leaveOpen: true);
        return extension switch
        {
            ".npy" => WriteNpy(writer),
            ".mat" => WriteMat(writer),
            _ => WriteCsv(writer),
        };
    }

    private static void WriteWords(BinaryWriter writer, params ReadOnlySpan<uint> words) => writer.Write(MemoryMarshal.AsBytes(words));

    private int[] WriteNpy(BinaryWriter writer)
    {
        // With the 10 bytes before it, the header ends on a multiple of 64.
        const ushort HeaderBytes = 118;
        int[] shape = [.. stack, rows, columns];
        writer.Write([.. NpyReader.Magic, 1, 0]);
        writer.Write(HeaderBytes);
        writer.Write($"{$"{{'descr': '<c16', 'fortran_order': False, 'shape': ({string.Join(", ", shape)}), }}",-(HeaderBytes - 1)}\n".AsSpan());
        foreach (Complex[] matrix in matrices)
        {
            writer.Write(MemoryMarshal.AsBytes(matrix.AsSpan()));
        }

        return shape;
    }

    private int[] WriteMat(BinaryWriter writer)
    {
        const uint Int8 = 1, Int32 = 5, UInt32 = 6, Double = 9;
        int[] shape = [rows, columns, .. Enumerable.Reverse(stack)];
        uint[] lengths = [.. shape.Select(length => (uint)length), .. new uint[shape.Length % 2]];
        long partBytes = (long)matrices.Count * rows * columns * sizeof(double);
        long bytes = 16 + 8 + (4 * lengths.Length) + 8 + (2 * (8 + partBytes));
        if (bytes > int.MaxValue)
        {
            throw new IOException($"the weights take {bytes:N0} bytes, and a MAT-file's variable holds 2 GiB. Use .npy.");
        }

        writer.Write("MATLAB 5.0 MAT-file, written by Beamformer".PadRight(Mat5Reader.HeaderBytes - 4).AsSpan());
        writer.Write([0, 1, (byte)'I', (byte)'M']);
        WriteWords(writer, Mat5Elements.Matrix, (uint)bytes, UInt32, 8, Mat5Reader.DoubleClass | Mat5Reader.ComplexFlag, 0);
        WriteWords(writer, [Int32, (uint)(4 * shape.Length), .. lengths]);
        WriteWords(writer, (1 << 16) | Int8, 'W');
        for (int part = 0; part < 2; part++)
        {
            WriteWords(writer, Double, (uint)partBytes);
            foreach (Complex[] matrix in matrices)
            {
                for (int index = 0; index < matrix.Length; index++)
                {
                    Complex entry = matrix[(index % rows * columns) + (index / rows)];
                    writer.Write(part == 0 ? entry.Real : entry.Imaginary);
                }
            }
        }

        return shape;
    }

    /// <summary>NumPy reads only j as the imaginary unit, and Octave reads it too.</summary>
    private int[] WriteCsv(BinaryWriter writer)
    {
        foreach (Complex[] row in matrices.SelectMany(matrix => matrix.Chunk(columns)))
        {
            IEnumerable<string> cells = row.Select(entry =>
                string.Create(CultureInfo.InvariantCulture, $"{entry.Real:R}{(entry.Imaginary < 0 ? '-' : '+')}{Math.Abs(entry.Imaginary):R}j"));
            writer.Write($"{string.Join(',', cells)}\n".AsSpan());
        }

        return [matrices.Count * rows, columns];
    }
}
