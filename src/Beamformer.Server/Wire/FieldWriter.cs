using System.Buffers.Binary;
using static Google.Protobuf.WireFormat;

namespace Beamformer.Server.Wire;

/// <summary>Writes protobuf fields into a span that the caller has sized. Zero integers and empty lists are left out, as in proto3.</summary>
internal ref struct FieldWriter(Span<byte> destination)
{
    private readonly Span<byte> _destination = destination;

    public int Length { get; private set; }

    public readonly Span<byte> Written => _destination[..Length];

    public void WriteInteger(int field, ulong value)
    {
        if (value != 0)
        {
            WriteVarint(MakeTag(field, WireType.Varint));
            WriteVarint(value);
        }
    }

    public void WriteDouble(int field, double value)
    {
        WriteVarint(MakeTag(field, WireType.Fixed64));
        BinaryPrimitives.WriteDoubleLittleEndian(_destination[Length..], value);
        Length += sizeof(double);
    }

    /// <summary>Writes bytes, or a packed list of little-endian numbers.</summary>
    public void WriteBytes(int field, scoped ReadOnlySpan<byte> value)
    {
        if (!value.IsEmpty)
        {
            WritePrefix(field, value.Length);
            Append(value);
        }
    }

    /// <summary>Starts a length-delimited field, whose contents must follow.</summary>
    public void WritePrefix(int field, int length)
    {
        WriteVarint(MakeTag(field, WireType.LengthDelimited));
        WriteVarint((uint)length);
    }

    public void Append(scoped ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(_destination[Length..]);
        Length += bytes.Length;
    }

    private void WriteVarint(ulong value)
    {
        for (; value >= 0x80; value >>= 7)
        {
            _destination[Length++] = (byte)(value | 0x80);
        }

        _destination[Length++] = (byte)value;
    }
}
