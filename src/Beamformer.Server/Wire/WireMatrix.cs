using System.Buffers.Binary;
using Beamformer.Precoding;
using Beamformer.V1;
using static Google.Protobuf.WireFormat;

namespace Beamformer.Server.Wire;

/// <summary>An unchecked <see cref="ComplexMatrix"/> whose entries stay in the frame's buffer.</summary>
internal struct WireMatrix
{
    private int _valuesStart;
    private int _dataStart;

    public uint Rows { get; private set; }

    public uint Columns { get; private set; }

    public Encoding Encoding { get; private set; }

    public double Scale { get; private set; }

    public int ValuesBytes { get; private set; }

    public int DataBytes { get; private set; }

    public readonly bool HasValues => ValuesBytes > 0;

    /// <summary>Packed floats have the very layout of COMPLEX64 data.</summary>
    public readonly MatrixEncoding Layout => HasValues ? MatrixEncoding.Complex64 : Encoding.ToLayout();

    public static WireMatrix Read(byte[] buffer, int start, int length)
    {
        WireMatrix matrix = default;
        FieldReader field = new(buffer, start, length);
        while (field.MoveNext())
        {
            switch (field.Number, field.Type)
            {
                case (ComplexMatrix.RowsFieldNumber, WireType.Varint):
                    matrix.Rows = (uint)field.Integer;
                    break;
                case (ComplexMatrix.ColumnsFieldNumber, WireType.Varint):
                    matrix.Columns = (uint)field.Integer;
                    break;
                case (ComplexMatrix.ValuesFieldNumber, WireType.LengthDelimited or WireType.Fixed32):
                    matrix.AppendValues(buffer, field);
                    break;
                case (ComplexMatrix.DataFieldNumber, WireType.LengthDelimited):
                    (matrix._dataStart, matrix.DataBytes) = (field.ValueStart, field.ValueLength);
                    break;
                case (ComplexMatrix.EncodingFieldNumber, WireType.Varint):
                    matrix.Encoding = (Encoding)field.Integer;
                    break;
                case (ComplexMatrix.ScaleFieldNumber, WireType.Fixed64):
                    matrix.Scale = BinaryPrimitives.ReadDoubleLittleEndian(field.Value);
                    break;
            }
        }

        return matrix;
    }

    /// <summary>Only for a matrix that has passed <see cref="MatrixChecks.CheckContents"/>.</summary>
    public readonly MatrixView View(byte[] buffer) =>
        new((int)Rows, (int)Columns, HasValues ? buffer.AsSpan(_valuesStart, ValuesBytes) : buffer.AsSpan(_dataStart, DataBytes), Layout, Scale);

    // Protobuf lets a list come in pieces, or one value at a time. Later pieces move down over bytes already read, to join the first.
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
