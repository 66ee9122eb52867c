namespace Beamformer.Numerics;

/// <summary>The two parts of a Douglas-Rachford step on <see cref="RowBalls"/>, each a register of rows at a time.</summary>
internal abstract partial class Kernels
{
    /// <summary>Measures the reflection 2 × point − anchor.</summary>
    public abstract void Reflect(RowBalls balls, SplitMatrix point, SplitMatrix anchor);

    /// <summary>
    /// Shrinks each row of the reflection by penalty / (penalty + price), and further if it is still outside its ball. The step and
    /// the overlap are then as for cones.
    /// </summary>
    public abstract (SplitGap Gap, double Overlap) Relax(RowBalls balls, double price, SplitMatrix point, SplitMatrix anchor, double relaxation, SplitMatrix step);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void Reflect(RowBalls balls, SplitMatrix point, SplitMatrix anchor)
    {
        RequireSameShape(point, anchor);
        RequireEqual(balls.Reflected.Length, point.Rows);
        nint stride = point.Stride, pitch = point.Pitch, end = point.Extent;
        fixed (double* points = point, anchors = anchor, reflected = balls.Reflected, penalties = balls.Penalty)
        {
            for (nint row = 0; row < stride; row += T.Count)
            {
                T power = default;
                for (nint index = row; index < end; index += pitch)
                {
                    T real = T.Load(points + index), imaginary = T.Load(points + index + stride);
                    power += Power(real + real - T.Load(anchors + index), imaginary + imaginary - T.Load(anchors + index + stride));
                }

                T.IfLess(default, T.Load(penalties + row), T.Max(power, T.Of(Tiny)), default).Store(reflected + row);
            }
        }
    }

    public override (SplitGap Gap, double Overlap) Relax(RowBalls balls, double price, SplitMatrix point, SplitMatrix anchor, double relaxation, SplitMatrix step)
    {
        RequireSameShape(point, step);
        RequireSameShape(point, anchor);
        RequireEqual(balls.Reflected.Length, point.Rows);
        nint stride = point.Stride, pitch = point.Pitch, end = point.Extent;
        T one = T.Of(1), tiny = T.Of(Tiny), factor = T.Of(relaxation), residual = default, correction = default, overlap = default;
        fixed (double* points = point, anchors = anchor, steps = step)
        fixed (double* limits = balls.Limit, penalties = balls.Penalty, reflected = balls.Reflected, multipliers = balls.Multiplier)
        {
            for (nint row = 0; row < stride; row += T.Count)
            {
                T penalty = T.Load(penalties + row), priced = price > 0 ? penalty / (penalty + T.Of(price)) : one;
                T shrink = T.Min(T.Sqrt(T.Load(limits + row) / T.Max(T.Load(reflected + row), tiny)), priced);
                T.IfLess(default, shrink, (penalty / T.Max(shrink, tiny)) - penalty, default).Store(multipliers + row);
                T distance = default, alignment = default, withLast = default;
                for (nint index = row; index < end; index += pitch)
                {
                    T real = T.Load(points + index), imaginary = T.Load(points + index + stride);
                    T anchorReal = T.Load(anchors + index), anchorImaginary = T.Load(anchors + index + stride);
                    T mirroredReal = real + real - anchorReal, mirroredImaginary = imaginary + imaginary - anchorImaginary;
                    T gapReal = (shrink * mirroredReal) - real, gapImaginary = (shrink * mirroredImaginary) - imaginary;
                    withLast += Advance(anchorReal, anchorImaginary, gapReal, gapImaginary, factor, anchors + index, steps + index, stride);
                    distance += Power(gapReal, gapImaginary);
                    alignment += T.AddProduct(mirroredReal * gapReal, mirroredImaginary, gapImaginary);
                }

                residual = T.AddProduct(residual, penalty, distance);
                correction = T.AddProduct(correction, penalty * (shrink - one), alignment);
                overlap = T.AddProduct(overlap, penalty, withLast);
            }
        }

        return (new SplitGap(residual.Sum(), 2 * correction.Sum()), overlap.Sum());
    }
}
