using System.IO.Compression;
using System.Text;

namespace Beamformer.Cli;

/// <summary>Level 5 MAT-files, which MATLAB writes for -v6 and -v7: a header, then one element for each variable.</summary>
internal static class Mat5Reader
{
    public const int HeaderBytes = 128;
    public const uint DoubleClass = 6;
    public const uint ComplexFlag = 0x800;

    private const uint LastNumericClass = 15;
    private const uint OpaqueClass = 17;
    private const uint LogicalFlag = 0x200;
    private const int MostLabelBytes = 4096;

    /// <summary>Deflate cannot shrink anything by more than this.</summary>
    private const long MostCompression = 1032;

    public static bool HasHeader(byte[] bytes) =>
        bytes.Length >= HeaderBytes && bytes.AsSpan(HeaderBytes - 4, 4) is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I'];

    public static List<Variable> List(byte[] bytes)
    {
        if (!HasHeader(bytes))
        {
            throw new InvalidDataException("the MAT-file's header is truncated or damaged.");
        }

        bool bigEndian = bytes[HeaderBytes - 1] == 'I';
        List<Variable> variables = [];
        for (int next = HeaderBytes; next < bytes.Length;)
        {
            int start = next + Mat5Elements.TagBytes;
            uint length = start <= bytes.Length ? Mat5Elements.Word(bytes.AsSpan(next + 4), bigEndian) : 0;
            if (length > bytes.Length - start)
            {
                throw new InvalidDataException($"the variable at byte {next:N0} runs past the end, so the file is truncated.");
            }

            uint type = Mat5Elements.Word(bytes.AsSpan(next), bigEndian);
            variables.Add(Describe(() => Open(new MemoryStream(bytes, start, (int)length), type, bigEndian), bigEndian));
            next = start + (int)length;
        }

        // MATLAB keeps the contents of objects in a last variable with no name.
        return variables.FindAll(variable => variable.Name.Length > 0);
    }

    private static Mat5Elements Open(MemoryStream element, uint type, bool bigEndian)
    {
        Mat5Elements elements = new(element, bigEndian, element.Length);
        if (type == Mat5Elements.Compressed)
        {
            elements = new(new ZLibStream(element, CompressionMode.Decompress), bigEndian, element.Length * MostCompression);
            type = elements.ReadWord();
            elements.ReadWord();
        }

        return type == Mat5Elements.Matrix ? elements : throw new InvalidDataException($"found an element of type {type} in place of a variable, so the file is damaged.");
    }

    private static Variable Describe(Func<Mat5Elements> open, bool bigEndian)
    {
        using Mat5Elements elements = open();
        (uint flags, long[] shape, string name) = ReadLabel(elements, bigEndian);
        if ((flags & 0xFF) is < DoubleClass or > LastNumericClass || (flags & LogicalFlag) != 0)
        {
            return Variable.NotNumeric(name);
        }

        return new Variable(name, shape, IsNumeric: true, () =>
        {
            int count = NumberArray.Count(shape);
            using Mat5Elements again = open();
            ReadLabel(again, bigEndian);
            return new NumberArray([.. shape.Select(length => (int)length)], again.ReadEntries(count, (flags & ComplexFlag) != 0), ColumnMajor: true) { StacksLast = true };
        });
    }

    private static (uint Flags, long[] Shape, string Name) ReadLabel(Mat5Elements elements, bool bigEndian)
    {
        long[] Words() => [.. elements.Next(MostLabelBytes).Data.Chunk(4).Where(word => word.Length == 4).Select(word => (long)Mat5Elements.Word(word, bigEndian))];

        uint flags = (uint)Words().FirstOrDefault();

        // Strings, tables and other objects have no dimensions.
        long[] shape = (flags & 0xFF) == OpaqueClass ? [] : Words();
        return (flags, shape, Encoding.UTF8.GetString(elements.Next(MostLabelBytes).Data));
    }
}
