namespace Beamformer.Numerics;

/// <summary>Solves −Aᵀz = p and −Ax − W²z = q, the system behind every direction, in terms of Wz and W⁻¹q.</summary>
internal sealed class NewtonSystem(ConeProgram program, ConeScaling scaling)
{
    private readonly NormalEquations _normal = new();
    private readonly RealVector _perRow = new();
    private readonly RealVector _change = new();

    /// <summary>Passes of iterative refinement, which win back what the normal equations lose near the solution.</summary>
    public int Refinements { get; set; }

    public void Factor() => _normal.Factor(program, scaling);

    /// <summary>With p = factor × first. <paramref name="scaled"/> holds −W⁻¹q on entry, and Wz on return.</summary>
    public void Solve(double factor, ReadOnlySpan<double> first, Span<double> scaled, Span<double> x)
    {
        Span<double> perRow = _perRow.Resize(program.Rows);
        x.Clear();
        for (int pass = 0; pass <= Refinements; pass++)
        {
            scaling.Divide(scaled, perRow);
            program.MultiplyTransposed(perRow, _change);
            Sums.AddScaled(_change.Span, factor, first);
            _normal.Solve(_change);
            Sums.AddScaled(x, 1, _change.Span);
            program.Multiply(_change, _perRow);
            scaling.Divide(perRow, perRow);
            Sums.AddScaled(scaled, -1, perRow);
        }
    }
}
