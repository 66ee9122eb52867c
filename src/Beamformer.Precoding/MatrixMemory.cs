namespace Beamformer.Precoding;

/// <summary>A <see cref="MatrixView"/> that can be kept in lists and shared between threads. It copies nothing.</summary>
public readonly struct MatrixMemory
{
    private readonly int _rows;
    private readonly int _columns;
    private readonly ReadOnlyMemory<byte> _data;
    private readonly MatrixEncoding _encoding;
    private readonly double _scale;
    private readonly int _mantissaBits;

    /// <summary>Refers to little-endian bytes. Only integer encodings use the scale, and only block float the width.</summary>
    public MatrixMemory(
        int rows, int columns, ReadOnlyMemory<byte> data, MatrixEncoding encoding, double scale = 1, int mantissaBits = 0)
    {
        _rows = rows;
        _columns = columns;
        _data = data;
        _encoding = encoding;
        _scale = scale;
        _mantissaBits = mantissaBits;
    }

    /// <summary>The matrix's shape, encoding and entries.</summary>
    public MatrixView View => new(_rows, _columns, _data.Span, _encoding, _scale) { MantissaBits = _mantissaBits };

    internal ReadOnlyMemory<byte> Data => _data;

    internal MatrixEncoding Encoding => _encoding;

    /// <summary>Copies a view's bytes to a new array.</summary>
    public static MatrixMemory CopyOf(in MatrixView matrix) =>
        new(matrix.Rows, matrix.Columns, matrix.Data.ToArray(), matrix.Encoding, matrix.Scale, matrix.MantissaBits);
}
