using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using static Google.Protobuf.WireFormat;

namespace Beamformer.Server.Wire;

/// <summary>
/// Writes protobuf fields into a span that the caller has sized. Zero integers and empty lists are left out, as in
/// proto3.
/// </summary>
internal ref struct FieldWriter(Span<byte> destination)
{
    /// <summary>The longest varint of 32 bits.</summary>
    public const int MaxInt32Bytes = 5;

    // A tag of up to two bytes, and a length.
    private const int MaxPrefixBytes = 2 + MaxInt32Bytes;

    private readonly Span<byte> _destination = destination;

    public int Length { get; private set; }

    public readonly Span<byte> Written => _destination[..Length];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteInteger(int field, ulong value)
    {
        if (value != 0)
        {
            WriteVarint(MakeTag(field, WireType.Varint));
            WriteVarint(value);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteDouble(int field, double value)
    {
        WriteVarint(MakeTag(field, WireType.Fixed64));
        BinaryPrimitives.WriteDoubleLittleEndian(_destination[Length..], value);
        Length += sizeof(double);
    }

    /// <summary>Writes bytes, or a packed list of little-endian numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteBytes(int field, scoped ReadOnlySpan<byte> value)
    {
        if (!value.IsEmpty)
        {
            WritePrefix(field, value.Length);
            Append(value);
        }
    }

    public void WriteText(int field, string text)
    {
        if (text.Length > 0)
        {
            int length = System.Text.Encoding.UTF8.GetByteCount(text);
            WritePrefix(field, length);
            System.Text.Encoding.UTF8.GetBytes(text, Reserve(length));
        }
    }

    /// <summary>Writes a packed list of uint32, or of sint32.</summary>
    public void WriteIntegers(int field, scoped ReadOnlySpan<int> values, bool isSigned)
    {
        if (values.IsEmpty)
        {
            return;
        }

        int start = BeginMessage();
        foreach (int value in values)
        {
            WriteVarint(isSigned ? (uint)((value << 1) ^ (value >> 31)) : (uint)value);
        }

        EndMessage(field, start);
    }

    /// <summary>
    /// Leaves room for the tag and length of a field whose contents follow. Returns what <see cref="EndMessage"/>
    /// needs.
    /// </summary>
    public int BeginMessage()
    {
        Length += MaxPrefixBytes;
        return Length;
    }

    /// <summary>
    /// Puts in the tag and length, and closes the gap. The length may count bytes that are sent after those written
    /// here.
    /// </summary>
    public void EndMessage(int field, int start, int followingBytes = 0)
    {
        Span<byte> contents = _destination[start..Length];
        Length = start - MaxPrefixBytes;
        WritePrefix(field, contents.Length + followingBytes);
        Append(contents);
    }

    /// <summary>The next bytes, for the caller to fill.</summary>
    public Span<byte> Reserve(int length)
    {
        Length += length;
        return _destination.Slice(Length - length, length);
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

    /// <summary>Tags and most values take one byte, and a carrier's reply has thousands of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteVarint(ulong value)
    {
        if (value < 0x80)
        {
            _destination[Length++] = (byte)value;
        }
        else
        {
            WriteLongVarint(value);
        }
    }

    private void WriteLongVarint(ulong value)
    {
        for (; value >= 0x80; value >>= 7)
        {
            _destination[Length++] = (byte)(value | 0x80);
        }

        _destination[Length++] = (byte)value;
    }
}
