namespace Beamformer.Numerics;

/// <summary>The projection onto <see cref="RowCones"/>.</summary>
internal abstract partial class Kernels
{
    /// <summary>Finds the point of each cone that is nearest to the measured row.</summary>
    public abstract ConeSums Project(RowCones cones, double level);
}

/// <remarks>
/// With x along, v the others' norm, g the level times the ratio and q = √(r² + floor), the projected norm r is the root of
/// (1 + g) r − v − √g x r / q. For x > 0 that is convex, so Newton's method descends to it from the floorless answer.
/// Each step sweeps all the rows, so that one register's roots and divisions need not wait for another's.
/// </remarks>
internal sealed unsafe partial class Kernels<T>
{
    private const int MostNewtonSteps = 12;

    /// <summary>Newton's method converges quadratically, so after a step of this share the norm is right to about 1e-4.</summary>
    private const double NewtonTolerance = 1e-2;

    public override ConeSums Project(RowCones cones, double level)
    {
        StartNorms(cones, T.Of(level));
        bool isMoving = true;
        for (int step = 0; isMoving && step < MostNewtonSteps; step++)
        {
            isMoving = ImproveNorms(cones);
        }

        return FinishProjection(cones, T.Of(level));
    }

    private static void StartNorms(RowCones cones, T level)
    {
        fixed (double* ratios = cones.Ratio, along = cones.Along, others = cones.Others, roots = cones.Root, norms = cones.Norm)
        {
            for (nint row = 0, end = cones.Marked.Extent; row < end; row += T.Count)
            {
                T v = T.Load(others + row);
                T g = T.Load(ratios + row) * level;
                T root = T.Sqrt(g);
                T pull = T.Max(root * T.Load(along + row), default);
                root.Store(roots + row);
                T.Min(v, (v + pull) / (T.Of(1) + g)).Store(norms + row);
            }
        }
    }

    /// <summary>One step of Newton's method. True if another is needed.</summary>
    private static bool ImproveNorms(RowCones cones)
    {
        T one = T.Of(1);
        T excess = default;
        fixed (double* floors = cones.Floor, along = cones.Along, others = cones.Others, roots = cones.Root, norms = cones.Norm)
        {
            for (nint row = 0, end = cones.Marked.Extent; row < end; row += T.Count)
            {
                T v = T.Load(others + row);
                T r = T.Load(norms + row);
                T root = T.Load(roots + row);
                T floor = T.Max(T.Load(floors + row), T.Of(Tiny));
                T stiffness = T.AddProduct(one, root, root);
                T inverse = one / T.Sqrt(T.AddProduct(floor, r, r));
                T bend = root * T.Load(along + row) * inverse;
                T slope = T.Max(T.SubtractProduct(stiffness, bend, floor * inverse * inverse), one);
                T next = T.Min(v, T.Max(default, r - ((((stiffness - bend) * r) - v) / slope)));
                next.Store(norms + row);
                excess = T.Max(excess, T.SubtractProduct(T.Max(next - r, r - next), T.Of(NewtonTolerance), next));
            }
        }

        return T.AnyLess(default, excess);
    }

    private static ConeSums FinishProjection(RowCones cones, T level)
    {
        T one = T.Of(1);
        T tiny = T.Of(Tiny);
        T floorPrice = default, markedPrice = default, movedSlope = default, fullSlope = default;
        fixed (double* ratios = cones.Ratio, floors = cones.Floor, penalties = cones.Penalty)
        fixed (double* along = cones.Along, others = cones.Others, roots = cones.Root, norms = cones.Norm)
        fixed (double* projections = cones.Projected, shrinks = cones.Shrink, multipliers = cones.Multiplier)
        {
            for (nint row = 0, end = cones.Marked.Extent; row < end; row += T.Count)
            {
                T x = T.Load(along + row);
                T v = T.Load(others + row);
                T r = T.Load(norms + row);
                T root = T.Load(roots + row);
                T penalty = T.Load(penalties + row);
                T g = T.Load(ratios + row) * level;
                T floor = T.Max(T.Load(floors + row), tiny);

                T boundary = root * T.Sqrt(T.AddProduct(floor, v, v));
                T squared = T.AddProduct(floor, r, r);
                T projected = T.Max(x, T.IfLess(x, boundary, root * T.Sqrt(squared), x));
                T lift = (projected - x) / T.Max(projected, tiny);
                T multiplier = penalty * lift;
                projected.Store(projections + row);
                multiplier.Store(multipliers + row);
                T.IfLess(x, boundary, r / T.Max(v, tiny), one).Store(shrinks + row);

                T stiffened = squared * T.AddProduct(one, g, lift);
                T stiffShare = stiffened / T.AddProduct(stiffened, g * r * r, T.Max(one - lift, default));
                T slopeOfRow = T.Of(0.5) * penalty * g * floor * (one + lift) * stiffShare;
                floorPrice = T.AddProduct(floorPrice, multiplier * g, floor);
                markedPrice = T.AddProduct(markedPrice, multiplier, projected * projected);
                movedSlope += T.IfLess(x, boundary, slopeOfRow, default);
                fullSlope += slopeOfRow;
            }
        }

        return new ConeSums(floorPrice.Sum(), markedPrice.Sum(), movedSlope.Sum(), fullSlope.Sum());
    }
}
