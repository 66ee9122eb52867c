using System.Buffers.Binary;
using System.Numerics;
using PureHDF;

namespace Beamformer.Cli;

/// <summary>MATLAB's -v7.3: HDF5 after a 512-byte header, with each variable a dataset whose axes are reversed.</summary>
internal static class Mat73Reader
{
    private const int HeaderBytes = 512;

    public static List<Variable> List(byte[] bytes)
    {
        CheckLength(bytes);
        return Guarded<List<Variable>>(() => [.. H5File.Open(new MemoryStream(bytes)).Children().Where(child => !child.Name.StartsWith('#')).Select(Describe)]);
    }

    /// <summary>The superblock records where the file ends, which PureHDF does not compare with where it does.</summary>
    private static void CheckLength(byte[] bytes)
    {
        const int SuperblockBytes = 56;
        if (bytes.Length < HeaderBytes + SuperblockBytes)
        {
            throw new EndOfStreamException();
        }

        ReadOnlySpan<byte> superblock = bytes.AsSpan(HeaderBytes);
        ulong end = BinaryPrimitives.ReadUInt64LittleEndian(superblock[(superblock[8] switch { 0 => 40, 1 => 44, _ => 28 })..]);
        if (end > (ulong)bytes.Length)
        {
            throw new InvalidDataException($"found {bytes.Length:N0} bytes of the {end:N0} that the file declares, so it is truncated.");
        }
    }

    private static Variable Describe(IH5Object child)
    {
        // Text and logical arrays are stored as integers, and an empty array as its dimensions.
        if (child is not IH5Dataset dataset || child.AttributeExists("MATLAB_int_decode") || child.AttributeExists("MATLAB_object_decode") || child.AttributeExists("MATLAB_empty"))
        {
            return Variable.NotNumeric(child.Name);
        }

        (int Offset, NumberType Type)[] parts = dataset.Type.Class != H5DataTypeClass.Compound
            ? [(0, TypeOf(dataset.Type))]
            : dataset.Type.Compound.Members is [{ Name: "real" } real, { Name: "imag" } imaginary]
                ? [(real.Offset, TypeOf(real.Type)), (imaginary.Offset, TypeOf(imaginary.Type))]
                : [default];
        if (!parts.All(part => part.Type.IsKnown) || dataset.Type.Size != parts.Sum(part => part.Type.Size))
        {
            return Variable.NotNumeric(child.Name);
        }

        long[] shape = [.. dataset.Space.Dimensions.Select(long.CreateSaturating).Reverse()];
        return new Variable(child.Name, shape, IsNumeric: true, () => Guarded(() =>
        {
            Complex[] entries = new Complex[NumberArray.Count(shape)];
            byte[] data = dataset.Read<byte[]>();
            foreach ((int index, (int offset, NumberType type)) in parts.Index())
            {
                type.Decode(data.AsSpan(offset), dataset.Type.Size, entries, index);
            }

            return new NumberArray([.. shape.Select(length => (int)length)], entries, ColumnMajor: true) { StacksLast = true };
        }));
    }

    private static NumberType TypeOf(IH5DataType type) => type.Class switch
    {
        H5DataTypeClass.FloatingPoint => new('f', type.Size),
        H5DataTypeClass.FixedPoint => new(type.FixedPoint.IsSigned ? 'i' : 'u', type.Size),
        _ => default,
    };

    /// <summary>PureHDF has no exception type of its own: a damaged file can raise any.</summary>
    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is not InvalidDataException)
        {
            throw new InvalidDataException($"the v7.3 file is damaged, or uses a part of HDF5 that cannot be read: {failure.GetBaseException().Message}", failure);
        }
    }
}
