using System.Buffers.Binary;
using Beamformer.Precoding;
using Beamformer.V1;
using static Google.Protobuf.WireFormat;

namespace Beamformer.Server.Wire;

/// <summary>An unchecked <see cref="ComplexMatrix"/> whose entries stay in one of the frame's buffers.</summary>
internal struct WireMatrix
{
    private int _valuesStart;
    private int _dataStart;
    private SharedRange _shared;

    public MatrixPlace Place { get; init; }

    /// <summary>Where its entries go among the frame's shared bytes, if they are shared.</summary>
    public long SharedStart { get; init; }

    public uint Rows { get; private set; }

    public uint Columns { get; private set; }

    public Encoding Encoding { get; private set; }

    public double Scale { get; private set; }

    public uint MantissaBits { get; private set; }

    public int ValuesBytes { get; private set; }

    public int DataBytes { get; private set; }

    public readonly SharedRange Shared => _shared;

    public readonly bool HasValues => ValuesBytes > 0;

    /// <summary>Only for a known encoding. Packed floats have the very layout of COMPLEX64 data.</summary>
    public readonly MatrixEncoding Layout => HasValues ? MatrixEncoding.Complex64 : Encoding.ToLayout()!.Value;

    /// <summary>The two agree in everything that <see cref="MatrixChecks"/> looks at, as a carrier's subbands do.</summary>
    public readonly bool HasFormOf(in WireMatrix other) =>
        (Rows, Columns, Encoding, MantissaBits) == (other.Rows, other.Columns, other.Encoding, other.MantissaBits)
        && (ValuesBytes, DataBytes) == (other.ValuesBytes, other.DataBytes)
        && (_shared.IsGiven, _shared.Length) == (other._shared.IsGiven, other._shared.Length);

    public void Merge(byte[] buffer, FieldReader field)
    {
        while (field.MoveNext())
        {
            switch (field.Number, field.Type)
            {
                case (ComplexMatrix.RowsFieldNumber, WireType.Varint):
                    Rows = (uint)field.Integer;
                    break;
                case (ComplexMatrix.ColumnsFieldNumber, WireType.Varint):
                    Columns = (uint)field.Integer;
                    break;
                case (ComplexMatrix.ValuesFieldNumber, WireType.LengthDelimited or WireType.Fixed32):
                    AppendValues(buffer, field);
                    break;
                case (ComplexMatrix.DataFieldNumber, WireType.LengthDelimited):
                    (_dataStart, DataBytes) = (field.ValueStart, field.ValueLength);
                    break;
                case (ComplexMatrix.EncodingFieldNumber, WireType.Varint):
                    Encoding = (Encoding)field.Integer;
                    break;
                case (ComplexMatrix.ScaleFieldNumber, WireType.Fixed64):
                    Scale = BinaryPrimitives.ReadDoubleLittleEndian(field.Value);
                    break;
                case (ComplexMatrix.MantissaBitsFieldNumber, WireType.Varint):
                    MantissaBits = (uint)field.Integer;
                    break;
                case (ComplexMatrix.SharedFieldNumber, WireType.LengthDelimited):
                    _shared.Merge(field.Nested);
                    break;
            }
        }
    }

    /// <summary>Only for a matrix that has passed <see cref="MatrixChecks"/>.</summary>
    public readonly MatrixMemory ToMemory(byte[] buffer, byte[] sharedBuffer)
    {
        ReadOnlyMemory<byte> sent =
            HasValues ? buffer.AsMemory(_valuesStart, ValuesBytes) : buffer.AsMemory(_dataStart, DataBytes);
        ReadOnlyMemory<byte> entries =
            _shared.IsGiven ? sharedBuffer.AsMemory((int)SharedStart, (int)_shared.Length) : sent;
        return new MatrixMemory((int)Rows, (int)Columns, entries, Layout, Scale, (int)MantissaBits);
    }

    // Protobuf lets a list come in pieces, or one value at a time. Later pieces move down over bytes already read, to
    // join the first.
    private void AppendValues(byte[] buffer, in FieldReader field)
    {
        if (field.ValueLength % sizeof(float) != 0)
        {
            throw new InvalidDataException($"The values at byte {field.ValueStart} end in part of a float.");
        }

        if (HasValues)
        {
            field.Value.CopyTo(buffer.AsSpan(_valuesStart + ValuesBytes));
        }
        else
        {
            _valuesStart = field.ValueStart;
        }

        ValuesBytes += field.ValueLength;
    }
}
