using Beamformer.Numerics;

namespace Beamformer.Precoding.Algorithms.Relaxation;

/// <summary>Proves that a beam's slack is positive definite at a dual point, in spite of rounding.</summary>
internal sealed class SlackCheck(Kernels kernels)
{
    /// <summary>The unit roundoff of a double.</summary>
    public const double Roundoff = 1.0 / (1L << 53);

    /// <summary>
    /// Every scalar is moved against a proof by this share, far more than normalising and summing can have cost it.
    /// </summary>
    public const double Allowance = 1e-10;

    private readonly BeamAlgebra _algebra = new(kernels.ForProofs());
    private readonly SplitMatrix _slack = new();
    private readonly RealMatrix _entryPowers = new();
    private readonly RealVector _prices = new();
    private readonly RealVector _magnitudes = new();

    /// <summary>The weight that the last slack put on all its rows together, whatever their signs.</summary>
    public double Weight { get; private set; }

    /// <summary>
    /// With d the diagonal that the slack would have if no term were negative, forming and factoring it errs in entry
    /// (i, j) by a few roundoffs per term times √(d[i] d[j]). Taking dimension × that from the diagonal first makes a
    /// Cholesky factor a proof.
    /// </summary>
    public bool Holds(RelaxedBeam beam, ReadOnlySpan<double> point)
    {
        Span<double> prices = _prices.Resize(beam.Signs.Length), magnitudes = _magnitudes.Resize(prices.Length);
        Weight = 0;
        for (int row = 0; row < prices.Length; row++)
        {
            if (!(point[row] is >= 0 and < 1e200))
            {
                return false;
            }

            prices[row] = point[row] * (1 - (2 * Allowance * Math.Sign(beam.Signs[row])));
            Weight += magnitudes[row] = prices[row] * Math.Abs(beam.Signs[row]);
        }

        _algebra.Weigh(beam, prices, _slack);
        kernels.Combine(1, _slack, 1, beam.Metric, _slack);
        kernels.EntryPowers(beam.Rows, _entryPowers);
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
