namespace Beamformer.Numerics;

/// <summary>The constraints of <see cref="RowCones"/>, made convex by replacing |marked entry|² with its tangent.</summary>
internal abstract partial class Kernels
{
    /// <summary>
    /// Moves each row to the nearest point at which 2 Re(conj(s) × marked) − |s|² ≥ level × ratio × (‖others‖² + floor), where s is
    /// the row's entry in the one column of tangents and is not zero. Of the cones' results it sets only the multipliers.
    /// </summary>
    public abstract void ProjectOnTangents(RowCones cones, double level, SplitMatrix tangents, SplitMatrix point);
}

internal sealed unsafe partial class Kernels<T>
{
    /// <summary>
    /// The marked entry gains x s and the others shrink by 1 + g x, where g is the level times the ratio and x is the root of
    /// g ‖others‖² / (1 + g x)² + offset − 2 |s|² x. That is convex and falling, so Newton's method climbs to it from the left.
    /// </summary>
    public override void ProjectOnTangents(RowCones cones, double level, SplitMatrix tangents, SplitMatrix point)
    {
        const int MostNewtonSteps = 100;
        RequireEqual(cones.Marked.Length, point.Rows);
        RequireEqual(tangents.Rows, point.Rows);
        RequireEqual(tangents.Columns, 1);
        nint stride = point.Stride, pitch = point.Pitch, end = point.Extent;
        T one = T.Of(1), two = T.Of(2), tolerance = T.Of(1e-4);
        fixed (double* points = point, touches = tangents, marks = cones.Marked, ratios = cones.Ratio, floors = cones.Floor)
        fixed (double* penalties = cones.Penalty, multipliers = cones.Multiplier)
        {
            for (nint row = 0; row < stride; row += T.Count)
            {
                T marked = T.Load(marks + row), touchReal = T.Load(touches + row), touchImaginary = T.Load(touches + stride + row);
                T column = default, others = default, along = default;
                for (nint index = row; index < end; index += pitch, column += one)
                {
                    T real = T.Load(points + index), imaginary = T.Load(points + index + stride);
                    along = T.IfEqual(column, marked, T.AddProduct(real * touchReal, imaginary, touchImaginary), along);
                    others += T.IfEqual(column, marked, default, Power(real, imaginary));
                }

                T g = T.Load(ratios + row) * T.Of(level), touch = Power(touchReal, touchImaginary), fall = T.Max(two * touch, T.Of(Tiny));
                T offset = T.AddProduct(touch, g, T.Load(floors + row)) - (two * along);
                T x = T.Max(offset / fall, default);
                for (int step = 0; step < MostNewtonSteps; step++)
                {
                    T inverse = one / T.AddProduct(one, g, x), leak = g * others * inverse * inverse;
                    T rise = T.Max(T.SubtractProduct(leak + offset, fall, x) / T.AddProduct(fall, two * g * leak, inverse), default);
                    x += rise;
                    if (!T.AnyLess(tolerance * x, rise))
                    {
                        break;
                    }
                }

                (T.Load(penalties + row) * x).Store(multipliers + row);
                T shrink = one / T.AddProduct(one, g, x);
                column = default;
                for (nint index = row; index < end; index += pitch, column += one)
                {
                    T real = T.Load(points + index), imaginary = T.Load(points + index + stride);
                    T.IfEqual(column, marked, T.AddProduct(real, x, touchReal), real * shrink).Store(points + index);
                    T.IfEqual(column, marked, T.AddProduct(imaginary, x, touchImaginary), imaginary * shrink).Store(points + index + stride);
                }
            }
        }
    }
}
