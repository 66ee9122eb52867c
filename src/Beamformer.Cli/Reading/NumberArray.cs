using System.Numerics;

namespace Beamformer.Cli;

/// <summary>An array as its file holds it, before its axes have meanings.</summary>
internal sealed record NumberArray(int[] Shape, Complex[] Entries, bool ColumnMajor)
{
    /// <summary>512 MiB in memory.</summary>
    public const int MostEntries = 1 << 25;

    /// <summary>MATLAB stacks matrices along the last axis, and NumPy along the first.</summary>
    public bool StacksLast { get; init; }

    /// <summary>What was taken from the file, and what was passed over, to tell the user.</summary>
    public string Remark { get; init; } = "";

    /// <summary>The number of entries in a shape that a file claims, checked before anything is allocated for it.</summary>
    public static int Count(long[] shape)
    {
        double count = shape.Aggregate(1.0, (product, length) => product * length);
        return shape.All(length => length > 0) && count <= MostEntries
            ? (int)count
            : throw new InvalidDataException($"found an array of {Describe(shape)}; expected from 1 to {MostEntries:N0} entries.");
    }

    public static string Describe<T>(T[] shape) => shape.Length == 0 ? "1 x 1" : string.Join(" x ", shape.Take(8)) + (shape.Length > 8 ? " x ..." : "");

    /// <summary>The distance in <see cref="Entries"/> between neighbours along an axis.</summary>
    public int Stride(int axis) => (ColumnMajor ? Shape[..axis] : Shape[(axis + 1)..]).Aggregate(1, (product, length) => product * length);
}
