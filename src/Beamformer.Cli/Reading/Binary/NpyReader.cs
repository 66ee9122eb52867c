using System.Globalization;
using System.IO.Compression;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;

namespace Beamformer.Cli;

/// <summary>NumPy's .npy, versions 1 to 3, and the .npz archive of them. Pickled objects are never read.</summary>
internal static partial class NpyReader
{
    private const int MostHeaderBytes = 1 << 16;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static List<Variable> ListArchive(byte[] bytes)
    {
        ZipArchiveEntry[] arrays = [.. new ZipArchive(new MemoryStream(bytes)).Entries.Where(entry => entry.FullName.EndsWith(".npy", StringComparison.Ordinal))];
        return arrays.Length > 0
            ? [.. arrays.Select(entry => Open(entry.FullName[..^".npy".Length], entry.Open, entry.Length))]
            : throw new InvalidDataException("found a zip archive with no .npy array in it. Save a spreadsheet as CSV.");
    }

    public static Variable Open(string name, Func<Stream> open, long length)
    {
        using BinaryReader reader = new(open());
        (string header, int start) = ReadHeader(reader);
        (Match order, Match lengths, Match descr) = (Order().Match(header), Shape().Match(header), Descr().Match(header));
        if (!order.Success || !lengths.Success)
        {
            throw new InvalidDataException($"found the .npy header {Printable.Quote(header)}; expected descr, fortran_order and shape.");
        }

        long[] shape = [.. lengths.Groups[1].Captures.Select(digits => long.Parse(digits.Value, CultureInfo.InvariantCulture))];
        int parts = descr.Groups[2].Value == "c" ? 2 : 1;
        int size = descr.Success ? int.Parse(descr.Groups[3].Value, CultureInfo.InvariantCulture) : 0;
        NumberType type = descr.Success ? new(parts == 2 ? 'f' : descr.Groups[2].Value[0], size / parts, descr.Groups[1].Value == ">") : default;
        return new Variable(name, shape, type.IsKnown, () =>
        {
            if (!type.IsKnown)
            {
                throw new InvalidDataException($"found the array {Printable.Quote(header)}; expected real or complex numbers. Convert it with astype(complex).");
            }

            int count = NumberArray.Count(shape);
            if (length - start != count * size)
            {
                throw new InvalidDataException(
                    $"found {length - start:N0} bytes of data; an array of {NumberArray.Describe(shape)} has {count * size:N0}. "
                    + (length - start < count * size ? "The file is truncated." : "Save one array to a file."));
            }

            using Stream stream = open();
            byte[] bytes = new byte[length];
            stream.ReadExactly(bytes);
            Complex[] entries = new Complex[count];
            for (int part = 0; part < parts; part++)
            {
                type.Decode(bytes.AsSpan(start + (part * type.Size)), size, entries, part);
            }

            return new NumberArray([.. shape.Select(each => (int)each)], entries, ColumnMajor: order.Groups[1].Value == "True");
        });
    }

    private static (string Header, int DataStart) ReadHeader(BinaryReader reader)
    {
        bool marked = Magic.SequenceEqual(reader.ReadBytes(Magic.Length));
        (byte major, byte minor) = (reader.ReadByte(), reader.ReadByte());
        uint length = major == 1 ? reader.ReadUInt16() : reader.ReadUInt32();
        if (!marked || major is < 1 or > 3 || length > MostHeaderBytes)
        {
            throw new InvalidDataException($"found .npy version {major}.{minor} with a header of {length:N0} bytes; expected version 1 to 3, and at most {MostHeaderBytes:N0}.");
        }

        byte[] header = new byte[length];
        reader.BaseStream.ReadExactly(header);
        return (Encoding.Latin1.GetString(header), header.Length + (major == 1 ? 10 : 12));
    }

    [GeneratedRegex("""['"]descr['"]: *['"]([<>|=])([fiuc])([0-9]{1,2})['"]""")]
    private static partial Regex Descr();

    [GeneratedRegex("""['"]fortran_order['"]: *(True|False)""")]
    private static partial Regex Order();

    [GeneratedRegex("""['"]shape['"]: *\((?> *([0-9]{1,18})L? *(?:,|(?=\))))* *\)""")]
    private static partial Regex Shape();
}
