using System.Numerics;
using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>The eigendecomposition of a Hermitian matrix, by one-sided Jacobi rotations, which gain from a good guess.</summary>
internal abstract partial class Kernels
{
    /// <summary>
    /// Turns the vectors from a unitary guess, such as the identity or those of a nearby matrix, into eigenvectors, in no order.
    /// The tolerance bounds the cosine between any two, and so the error as a share of the matrix's norm.
    /// </summary>
    public abstract void Diagonalize(SplitMatrix matrix, SplitMatrix vectors, RealVector values, double tolerance, SplitMatrix scratch);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void Diagonalize(SplitMatrix matrix, SplitMatrix vectors, RealVector values, double tolerance, SplitMatrix scratch)
    {
        const int MostSweeps = 40;
        RequireSameShape(matrix, vectors);

        // Shifted to be positive definite, the matrix has its eigenvectors as its singular vectors.
        double shift = (1.5 * Math.Sqrt(InnerProduct(matrix, matrix))) + 1e-60;
        Multiply(matrix, vectors, scratch);
        Combine(1, scratch, shift, vectors, vectors);
        bool rotated = true;
        for (int sweep = 0; rotated && sweep < MostSweeps; sweep++)
        {
            ColumnProducts(vectors, vectors, values);
            rotated = SweepRotations(vectors, values.Span, tolerance * tolerance);
        }

        fixed (double* first = vectors)
        {
            for (int column = 0; column < values.Length; column++)
            {
                double norm = Math.Sqrt(values[column]);
                double* entries = first + ((nint)column * vectors.Pitch);
                ScaleRun(T.Of(1 / norm), entries, entries, 2 * vectors.Stride);
                values[column] = norm - shift;
            }
        }
    }

    /// <summary>Makes each pair of columns orthogonal in turn. Pairs with one sum of indices share no column, so their work overlaps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SweepRotations(SplitMatrix columns, Span<double> powers, double squaredTolerance)
    {
        bool rotated = false;
        nint stride = columns.Stride, pitch = columns.Pitch;
        fixed (double* first = columns)
        {
            for (int sum = 1; sum < (2 * powers.Length) - 2; sum++)
            {
                for (int low = Math.Max(0, sum - powers.Length + 1), high = sum - low; low < high; low++, high--)
                {
                    Complex overlap = Dot(columns, low, columns, high);
                    double power = overlap.Power();
                    if (power > squaredTolerance * powers[low] * powers[high])
                    {
                        double half = (powers[high] - powers[low]) / 2;
                        double ratio = 1 / (half + Math.CopySign(Math.Sqrt((half * half) + power), half));
                        double moved = ratio * power, cosine = 1 / Math.Sqrt(1 + (ratio * moved));
                        RotateColumns(first + (low * pitch), first + (high * pitch), stride, cosine, overlap.Times(ratio * cosine));
                        (powers[low], powers[high], rotated) = (powers[low] - moved, powers[high] + moved, true);
                    }
                }
            }
        }

        return rotated;
    }

    /// <summary>(left, right) = (cosine × left − conj(sine) × right, cosine × right + sine × left).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void RotateColumns(double* left, double* right, nint stride, double cosine, Complex sine)
    {
        T keep = T.Of(cosine), along = T.Of(sine.Real), across = T.Of(sine.Imaginary);
        for (nint row = 0; row < stride; row += T.Count)
        {
            T leftReal = T.Load(left + row), leftImaginary = T.Load(left + stride + row);
            T rightReal = T.Load(right + row), rightImaginary = T.Load(right + stride + row);
            T.SubtractProduct(T.SubtractProduct(keep * leftReal, along, rightReal), across, rightImaginary).Store(left + row);
            T.AddProduct(T.SubtractProduct(keep * leftImaginary, along, rightImaginary), across, rightReal).Store(left + stride + row);
            T.SubtractProduct(T.AddProduct(keep * rightReal, along, leftReal), across, leftImaginary).Store(right + row);
            T.AddProduct(T.AddProduct(keep * rightImaginary, along, leftImaginary), across, leftReal).Store(right + stride + row);
        }
    }
}
