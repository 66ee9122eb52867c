namespace Beamformer.Numerics;

/// <summary>Diagonal matrices.</summary>
internal static class Diagonals
{
    /// <summary>Makes the matrix a multiple of the identity.</summary>
    public static void SetDiagonal(this SplitMatrix matrix, int size, double value)
    {
        matrix.Resize(size, size);
        matrix.Clear();
        for (int index = 0; index < size; index++)
        {
            matrix.Real(index)[index] = value;
        }
    }
}
