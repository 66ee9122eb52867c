namespace Beamformer.Numerics;

/// <summary>Checks a claim of infeasibility against the program's own data, trusting nothing about where the multipliers came from.</summary>
internal sealed class ConeCertificate
{
    /// <summary>Covers the rounding of these sums, and of the data, relative to the size of their terms.</summary>
    private const double Rounding = 1e-12;

    private readonly RealVector _multipliers = new();
    private readonly RealVector _pull = new();

    /// <summary>
    /// True only if the first <paramref name="cones"/> cones hold at no x whose first <paramref name="variables"/> entries have a norm of
    /// at most <paramref name="radius"/> and whose others are zero. For z in the cones and such an x, 0 ≤ zᵀ(b + Ax) ≤ zᵀb + radius ‖Aᵀz‖.
    /// </summary>
    public bool Refutes(ConeProgram program, ReadOnlySpan<double> multipliers, int cones, int variables, double radius)
    {
        ReadOnlySpan<int> firstRows = program.FirstRows;
        Span<double> z = _multipliers.Resize(program.Rows);
        multipliers.CopyTo(z);
        z[firstRows[cones]..].Clear();
        for (int cone = 0; cone < cones; cone++)
        {
            int head = firstRows[cone];
            z[head] = Math.Max(z[head], (1 + Rounding) * Sums.Norm(z[(head + 1)..firstRows[cone + 1]]));
        }

        program.MultiplyTransposed(z, _pull);
        double most = Sums.Dot(z, program.Offsets) + (radius * Sums.Norm(_pull.Span[..variables]));
        if (!(most < 0))
        {
            return false;
        }

        double size = 0;
        for (int row = 0; row < firstRows[cones]; row++)
        {
            ConeProgram.Run run = program.Runs[row];
            size += Math.Abs(z[row]) * (Math.Abs(program.Offsets[row]) + (radius * Sums.Norm(program.Entries.Slice(run.Position, run.Length))));
        }

        // The floor rules out a verdict that rests on squares which underflowed.
        return most < -Math.Max(Rounding * size, 1e-100);
    }
}
