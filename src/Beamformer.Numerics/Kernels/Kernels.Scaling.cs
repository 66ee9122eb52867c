using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>Scaled copies and sums. A result may be one of the operands.</summary>
internal abstract partial class Kernels
{
    /// <summary>result = factor × source.</summary>
    public abstract void Scale(double factor, SplitMatrix source, SplitMatrix result);

    /// <summary>result = firstFactor × first + secondFactor × second.</summary>
    public abstract void Combine(double firstFactor, SplitMatrix first, double secondFactor, SplitMatrix second, SplitMatrix result);

    /// <summary>result = diag(factors) × source.</summary>
    public abstract void ScaleRows(RealVector factors, SplitMatrix source, SplitMatrix result);

    /// <summary>result = source × diag(factors).</summary>
    public abstract void ScaleColumns(SplitMatrix source, ReadOnlySpan<double> factors, SplitMatrix result);

    /// <summary>result = diag(firstFactors) × first + diag(secondFactors) × second.</summary>
    public abstract void CombineRows(RealVector firstFactors, SplitMatrix first, RealVector secondFactors, SplitMatrix second, SplitMatrix result);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void Scale(double factor, SplitMatrix source, SplitMatrix result)
    {
        result.Resize(source.Rows, source.Columns);
        fixed (double* from = source, to = result)
        {
            ScaleRun(T.Of(factor), from, to, source.Extent);
        }
    }

    public override void Combine(double firstFactor, SplitMatrix first, double secondFactor, SplitMatrix second, SplitMatrix result)
    {
        RequireSameShape(first, second);
        result.Resize(first.Rows, first.Columns);
        fixed (double* left = first, right = second, to = result)
        {
            T leftFactor = T.Of(firstFactor), rightFactor = T.Of(secondFactor);
            for (nint index = 0, end = first.Extent; index < end; index += T.Count)
            {
                T.AddProduct(leftFactor * T.Load(left + index), rightFactor, T.Load(right + index)).Store(to + index);
            }
        }
    }

    public override void ScaleRows(RealVector factors, SplitMatrix source, SplitMatrix result)
    {
        RequireEqual(factors.Length, source.Rows);
        result.Resize(source.Rows, source.Columns);
        nint stride = source.Stride, pitch = source.Pitch, end = source.Extent;
        fixed (double* scales = factors, from = source, to = result)
        {
            for (nint row = 0; row < stride; row += T.Count)
            {
                T factor = T.Load(scales + row);
                for (nint index = row; index < end; index += pitch)
                {
                    (factor * T.Load(from + index)).Store(to + index);
                    (factor * T.Load(from + index + stride)).Store(to + index + stride);
                }
            }
        }
    }

    public override void ScaleColumns(SplitMatrix source, ReadOnlySpan<double> factors, SplitMatrix result)
    {
        RequireEqual(factors.Length, source.Columns);
        result.Resize(source.Rows, source.Columns);
        nint pitch = source.Pitch, length = 2 * source.Stride;
        fixed (double* from = source, to = result)
        {
            for (int column = 0; column < factors.Length; column++)
            {
                ScaleRun(T.Of(factors[column]), from + (column * pitch), to + (column * pitch), length);
            }
        }
    }

    public override void CombineRows(RealVector firstFactors, SplitMatrix first, RealVector secondFactors, SplitMatrix second, SplitMatrix result)
    {
        RequireSameShape(first, second);
        RequireEqual(firstFactors.Length, first.Rows);
        RequireEqual(secondFactors.Length, first.Rows);
        result.Resize(first.Rows, first.Columns);
        nint stride = first.Stride, pitch = first.Pitch, end = first.Extent;
        fixed (double* leftScales = firstFactors, rightScales = secondFactors, left = first, right = second, to = result)
        {
            for (nint row = 0; row < stride; row += T.Count)
            {
                T leftFactor = T.Load(leftScales + row), rightFactor = T.Load(rightScales + row);
                for (nint index = row; index < end; index += pitch)
                {
                    T.AddProduct(leftFactor * T.Load(left + index), rightFactor, T.Load(right + index)).Store(to + index);
                    T.AddProduct(leftFactor * T.Load(left + index + stride), rightFactor, T.Load(right + index + stride)).Store(to + index + stride);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ScaleRun(T factor, double* from, double* to, nint length)
    {
        for (nint index = 0; index < length; index += T.Count)
        {
            (factor * T.Load(from + index)).Store(to + index);
        }
    }
}
