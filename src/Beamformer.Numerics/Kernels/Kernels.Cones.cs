using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>The parts of a Douglas-Rachford step on <see cref="RowCones"/> before and after the projection.</summary>
internal abstract partial class Kernels
{
    /// <summary>Fixes each cone's phase at that of the point's marked entry, and measures the reflection 2 × point − anchor.</summary>
    public abstract void Reflect(RowCones cones, SplitMatrix point, SplitMatrix anchor);

    /// <summary>
    /// Sets step = relaxation × (projected reflection − point) and adds it to the anchor. The overlap is the penalty-weighted inner
    /// product of that difference with the step that was there before.
    /// </summary>
    public abstract (SplitGap Gap, double Overlap) Relax(RowCones cones, SplitMatrix point, SplitMatrix anchor, double relaxation, SplitMatrix step);
}

internal sealed unsafe partial class Kernels<T>
{
    /// <summary>Keeps the all-zero padding rows, and rows with nothing in them, clear of 0 / 0.</summary>
    private const double Tiny = 1e-280;

    public override void Reflect(RowCones cones, SplitMatrix point, SplitMatrix anchor)
    {
        RequireSameShape(point, anchor);
        RequireEqual(cones.Marked.Length, point.Rows);
        nint stride = point.Stride, pitch = point.Pitch, end = point.Extent;
        fixed (double* points = point, anchors = anchor, marks = cones.Marked, phaseReal = cones.PhaseReal, phaseImaginary = cones.PhaseImaginary)
        fixed (double* along = cones.Along, others = cones.Others)
        {
            T one = T.Of(1), tiny = T.Of(Tiny);
            for (nint row = 0; row < stride; row += T.Count)
            {
                T marked = T.Load(marks + row), column = default, rest = default;
                T markedReal = default, markedImaginary = default, mirroredReal = default, mirroredImaginary = default;
                for (nint index = row; index < end; index += pitch, column += one)
                {
                    T real = T.Load(points + index), imaginary = T.Load(points + index + stride);
                    T reflectedReal = real + real - T.Load(anchors + index);
                    T reflectedImaginary = imaginary + imaginary - T.Load(anchors + index + stride);
                    markedReal = T.IfEqual(column, marked, real, markedReal);
                    markedImaginary = T.IfEqual(column, marked, imaginary, markedImaginary);
                    mirroredReal = T.IfEqual(column, marked, reflectedReal, mirroredReal);
                    mirroredImaginary = T.IfEqual(column, marked, reflectedImaginary, mirroredImaginary);
                    rest += T.IfEqual(column, marked, default, Power(reflectedReal, reflectedImaginary));
                }

                T power = Power(markedReal, markedImaginary);
                T scale = one / T.Sqrt(T.Max(power, tiny));
                T cosine = T.IfLess(power, tiny, one, markedReal * scale), sine = T.IfLess(power, tiny, default, markedImaginary * scale);
                cosine.Store(phaseReal + row);
                sine.Store(phaseImaginary + row);
                T.AddProduct(mirroredReal * cosine, mirroredImaginary, sine).Store(along + row);
                T.Sqrt(rest).Store(others + row);
            }
        }
    }

    public override (SplitGap Gap, double Overlap) Relax(RowCones cones, SplitMatrix point, SplitMatrix anchor, double relaxation, SplitMatrix step)
    {
        RequireSameShape(point, step);
        RequireSameShape(point, anchor);
        RequireEqual(cones.Marked.Length, point.Rows);
        nint stride = point.Stride, pitch = point.Pitch, end = point.Extent;
        T one = T.Of(1), factor = T.Of(relaxation), residual = default, correction = default, overlap = default;
        fixed (double* points = point, anchors = anchor, marks = cones.Marked, phaseReal = cones.PhaseReal, phaseImaginary = cones.PhaseImaginary)
        fixed (double* along = cones.Along, projections = cones.Projected, shrinks = cones.Shrink, penalties = cones.Penalty, steps = step)
        {
            for (nint row = 0; row < stride; row += T.Count)
            {
                T marked = T.Load(marks + row), loss = T.Load(shrinks + row) - one, lift = T.Load(projections + row) - T.Load(along + row);
                T liftReal = lift * T.Load(phaseReal + row), liftImaginary = lift * T.Load(phaseImaginary + row);
                T column = default, distance = default, alignment = default, withLast = default;
                for (nint index = row; index < end; index += pitch, column += one)
                {
                    T real = T.Load(points + index), imaginary = T.Load(points + index + stride);
                    T anchorReal = T.Load(anchors + index), anchorImaginary = T.Load(anchors + index + stride);
                    T dualReal = real - anchorReal, dualImaginary = imaginary - anchorImaginary;
                    T moveReal = T.IfEqual(column, marked, liftReal, loss * (real + dualReal));
                    T moveImaginary = T.IfEqual(column, marked, liftImaginary, loss * (imaginary + dualImaginary));
                    T gapReal = moveReal + dualReal, gapImaginary = moveImaginary + dualImaginary;
                    withLast += Advance(anchorReal, anchorImaginary, gapReal, gapImaginary, factor, anchors + index, steps + index, stride);
                    distance += Power(gapReal, gapImaginary);
                    alignment += T.AddProduct(moveReal * gapReal, moveImaginary, gapImaginary);
                }

                residual = T.AddProduct(residual, T.Load(penalties + row), distance);
                correction = T.AddProduct(correction, T.Load(penalties + row), alignment);
                overlap = T.AddProduct(overlap, T.Load(penalties + row), withLast);
            }
        }

        return (new SplitGap(residual.Sum(), 2 * correction.Sum()), overlap.Sum());
    }

    /// <summary>Stores the step, factor × gap, and the anchor moved by it. Returns the gap's inner product with the step that was there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Advance(T anchorReal, T anchorImaginary, T gapReal, T gapImaginary, T factor, double* anchor, double* step, nint stride)
    {
        T.AddProduct(anchorReal, factor, gapReal).Store(anchor);
        T.AddProduct(anchorImaginary, factor, gapImaginary).Store(anchor + stride);
        T withLast = T.AddProduct(T.Load(step) * gapReal, T.Load(step + stride), gapImaginary);
        (factor * gapReal).Store(step);
        (factor * gapImaginary).Store(step + stride);
        return withLast;
    }
}
