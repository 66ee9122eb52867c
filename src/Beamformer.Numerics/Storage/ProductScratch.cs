namespace Beamformer.Numerics;

/// <summary>Room for a product in single precision: the right factor, and a band of rows of the left one and of the result.</summary>
internal sealed class ProductScratch
{
    /// <summary>A band's column: two of the widest registers of real parts, and two of imaginary ones.</summary>
    private const int BandPitch = 4 * SingleBuffer.SinglePadding;

    private readonly SingleBuffer _right = new();
    private readonly SingleBuffer _leftBand = new();
    private readonly SingleBuffer _resultBand = new();

    public Span<float> Right => _right.Span;

    public Span<float> LeftBand => _leftBand.Span;

    public Span<float> ResultBand => _resultBand.Span;

    /// <summary>Makes room for a right factor of this shape. It never shrinks, so that changing shapes clear nothing.</summary>
    public void Reserve(int rows, int columns)
    {
        Grow(_right, checked(SplitMatrix.PitchOf(rows) * columns));
        Grow(_leftBand, BandPitch * rows);
        Grow(_resultBand, BandPitch * columns);
    }

    private static void Grow(SingleBuffer buffer, int length) => buffer.Resize(Math.Max(buffer.Length, length));
}
