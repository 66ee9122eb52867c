using Beamformer.Numerics;

namespace Beamformer.Precoding;

/// <summary>
/// Finds what a dual point proves, trusting nothing of the solver that found it. If every beam's slack is positive semidefinite,
/// any precoder that meets the targets has Σ price × target × noise ≤ its power in the metric + Σ antenna's price × its power.
/// </summary>
internal sealed class DualCheck(Kernels kernels, NormalizedProblem problem, RelaxedProblem relaxed, WorkMeter meter)
{
    /// <summary>The unit roundoff of a double.</summary>
    public const double Roundoff = 1.0 / (1L << 53);

    /// <summary>Every scalar is moved against the proof by this share, far more than normalising and summing can have cost it.</summary>
    public const double Allowance = 1e-10;

    private readonly BeamAlgebra _algebra = new(kernels);
    private readonly SplitMatrix _slack = new();
    private readonly RealMatrix _entryPowers = new();
    private readonly RealVector _prices = new();
    private readonly RealVector _magnitudes = new();

    /// <summary>
    /// For min power, a power that the targets need; for max-min, a share of the limits that the posed level needs.
    /// 0 if the point is not provably feasible, or there is no time to see.
    /// </summary>
    public double Prove()
    {
        DualProgram program = relaxed.Program;
        if (!IsFeasible(program, out double weight))
        {
            return 0;
        }

        // A row off by e changes what is heard by at most allowance × that + (1 + 1 / allowance) e² × power.
        double powerPrice = (relaxed.MeasuresLoad ? 0 : 1) + (2 * weight * relaxed.RowError * relaxed.RowError / Allowance);
        double totalPrice = relaxed.MeasuresLoad && problem.TotalLimitCanBind ? program.Point.Span[^1] : 0, gain = 0, spent = 0;
        for (int user = 0; user < program.Users; user++)
        {
            gain += program.Point[user] * program.Gains[user] * (1 - Allowance);
        }

        for (int antenna = 0; antenna < relaxed.Limits.Length; antenna++)
        {
            spent += Math.Max(program.Point[program.Users + antenna] - totalPrice, 0) * relaxed.Limits[antenna] * (1 + Allowance);
        }

        double proven = problem.Kind == ObjectiveKind.MinPower ? (gain - spent) / powerPrice : gain / (spent + ((powerPrice + totalPrice) * problem.Budget));
        return proven > 0 && double.IsFinite(proven) ? proven * (1 - Allowance) : 0;
    }

    /// <summary>The weight is the most that any beam's slack puts on all rows together.</summary>
    private bool IsFeasible(DualProgram program, out double weight)
    {
        weight = 0;
        foreach (double price in program.Point.Span)
        {
            if (!(price is >= 0 and < double.PositiveInfinity))
            {
                return false;
            }
        }

        kernels.EntryPowers(program.Beams[0].Rows, _entryPowers);
        foreach (RelaxedBeam beam in program.Beams)
        {
            Span<double> prices = _prices.Resize(beam.Signs.Length), magnitudes = _magnitudes.Resize(prices.Length);
            double sum = 0;
            for (int row = 0; row < prices.Length; row++)
            {
                prices[row] = program.Point[row] * (1 - (2 * Allowance * Math.Sign(beam.Signs[row])));
                sum += magnitudes[row] = prices[row] * Math.Abs(beam.Signs[row]);
            }

            weight = Math.Max(weight, sum);
            if (!meter.Allows(beam.Work / 2) || !HasPositiveSlack(beam, prices, magnitudes))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// With d the diagonal that the slack would have if no term were negative, forming and factoring it errs in entry (i, j) by a
    /// few roundoffs per term times √(d[i] d[j]). Taking dimension × that from the diagonal first makes a factor a proof.
    /// </summary>
    private bool HasPositiveSlack(RelaxedBeam beam, ReadOnlySpan<double> prices, ReadOnlySpan<double> magnitudes)
    {
        _algebra.Weigh(beam, prices, _slack);
        kernels.Combine(1, _slack, 1, beam.Metric, _slack);
        double margin = 4 * Roundoff * beam.Dimension * (prices.Length + beam.Dimension + 4);
        for (int column = 0; column < beam.Dimension; column++)
        {
            ReadOnlySpan<double> powers = _entryPowers.Column(column);
            double diagonal = beam.Metric.Real(column)[column];
            for (int row = 0; row < powers.Length; row++)
            {
                diagonal += magnitudes[row] * powers[row];
            }

            _slack.Real(column)[column] -= margin * diagonal;
        }

        return kernels.TryFactorHermitian(_slack);
    }
}
