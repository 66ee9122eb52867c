using System.Numerics;

namespace Beamformer.Numerics;

/// <summary>Updates of single columns.</summary>
internal abstract partial class Kernels
{
    /// <summary>Adds factor × one column of the source to one column of the target, which may be in the same matrix.</summary>
    public abstract void AddColumn(Complex factor, SplitMatrix source, int sourceColumn, SplitMatrix target, int targetColumn);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void AddColumn(Complex factor, SplitMatrix source, int sourceColumn, SplitMatrix target, int targetColumn)
    {
        RequireEqual(target.Rows, source.Rows);
        nint stride = source.Stride;
        T cosine = T.Of(factor.Real), sine = T.Of(factor.Imaginary);
        fixed (double* from = source.Real(sourceColumn), to = target.Real(targetColumn))
        {
            for (nint row = 0; row < stride; row += T.Count)
            {
                T real = T.Load(from + row), imaginary = T.Load(from + stride + row);
                T.SubtractProduct(T.AddProduct(T.Load(to + row), cosine, real), sine, imaginary).Store(to + row);
                T.AddProduct(T.AddProduct(T.Load(to + stride + row), cosine, imaginary), sine, real).Store(to + stride + row);
            }
        }
    }
}
