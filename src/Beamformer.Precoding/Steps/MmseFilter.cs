using System.Numerics;
using Beamformer.Numerics;
using Beamformer.Precoding.Preparation;

namespace Beamformer.Precoding.Steps;

/// <summary>
/// The weighted-MMSE structure W = (D + Aᴴ ρ A)⁻¹ (Aᴴ ρ R + D Q): the weights whose received signals A W are nearest to
/// R, and which are themselves nearest to Q. D is diagonal; without Q it is the identity. The inverse is taken among
/// the users or among the antennas, whichever are fewer, and among the users the plain form never touches the antennas
/// until W is asked for.
/// </summary>
internal sealed class MmseFilter(Kernels kernels, NormalizedProblem problem)
{
    /// <summary>
    /// Outside this range, a penalty is lost in rounding beside the unit-norm rows, or they beside it.
    /// </summary>
    public const double LeastPenalty = 1e-6;

    public const double GreatestPenalty = 1e11;

    /// <summary>
    /// When a factorisation fails, the cap on the penalties falls by this factor: at most six tries in all.
    /// </summary>
    private const double CapStep = 1000;

    private readonly MixedProducts _products = new(kernels);
    private readonly SplitMatrix _gram = new();
    private readonly SplitMatrix _inverse = new();
    private readonly SplitMatrix _scaledAdjoint = new();
    private readonly SplitMatrix _solvedAdjoint = new();
    private readonly SplitMatrix _coefficients = new();
    private readonly SplitMatrix _weights = new();
    private readonly SplitMatrix _pivotRows = new();
    private readonly SplitMatrix _scratch = new();
    private readonly RealVector _penalties = new();
    private readonly RealVector _negatedInverses = new();
    private readonly RealVector _ones = new();
    private readonly RealVector _diagonalInverses = new();
    private bool _hasGram;
    private bool _gramIsRough;
    private bool _weightsAreCurrent;

    /// <summary>A W after <see cref="Apply"/>.</summary>
    public SplitMatrix Received { get; } = new();

    /// <summary>D + Aᴴ ρ A after <see cref="Factor"/>, only where users outnumber antennas.</summary>
    public SplitMatrix Covariance { get; } = new();

    /// <summary>W after <see cref="Apply"/>.</summary>
    public SplitMatrix Weights
    {
        get
        {
            if (!_weightsAreCurrent)
            {
                _products.Multiply(problem.Adjoint, _coefficients, _weights);
                _weightsAreCurrent = true;
            }

            return _weights;
        }
    }

    /// <summary>W, or where that has not been formed, the coefficients C of W = Aᴴ C.</summary>
    public (SplitMatrix Matrix, bool IsWeights) Solution => _weightsAreCurrent ? (_weights, true) : (_coefficients, false);

    private bool AmongUsers => problem.Users <= problem.Antennas;

    /// <summary>Call when the problem has changed.</summary>
    public void Reset()
    {
        _hasGram = false;
        _ones.Resize(problem.Users).Fill(1);
    }

    /// <summary>Takes the scratch that a D and a Q need now, so that their first use allocates nothing.</summary>
    public void Reserve()
    {
        _scaledAdjoint.Resize(problem.Antennas, problem.Users);
        _scratch.Resize(problem.Users, problem.Beams);
        _weights.Resize(problem.Antennas, problem.Beams);
        _diagonalInverses.Resize(problem.Antennas);
        _products.Reserve(problem.Antennas, Math.Max(problem.Users, problem.Beams));
        _products.Reserve(problem.Users, Math.Max(Math.Min(problem.Users, problem.Antennas), problem.Beams));
    }

    /// <summary>
    /// Factorises for these penalties and this D. Where rounding defeats that, it lowers the caller's penalties. Single
    /// precision, if allowed, may serve every large product until the next factorisation, but never the inversion.
    /// </summary>
    public void Factor(RealVector penalties, RealVector? diagonal = null, bool allowsSingle = false)
    {
        _products.AllowsSingle = allowsSingle;
        double cap = GreatestPenalty;
        do
        {
            foreach (ref double penalty in penalties.Span)
            {
                penalty = penalty > LeastPenalty ? double.MinNative(penalty, cap) : LeastPenalty;
            }

            _penalties.CopyFrom(penalties);
            cap /= CapStep;
        }
        while (!(AmongUsers ? TryFactorAmongUsers(diagonal) : TryFactorAmongAntennas(diagonal)) && cap > LeastPenalty);
    }

    /// <summary>Solves for R, and for Q if <see cref="Factor"/> was given a D.</summary>
    public void Apply(SplitMatrix wanted, SplitMatrix? prior = null)
    {
        _weightsAreCurrent = prior is not null || !AmongUsers;
        if (!AmongUsers)
        {
            _products.Multiply(_solvedAdjoint, wanted, _weights);
            if (prior is not null)
            {
                _products.MultiplyAdd(_inverse, prior, _weights);
            }

            _products.Multiply(problem.Channel, _weights, Received);
            return;
        }

        if (prior is null)
        {
            _products.Multiply(_inverse, wanted, _coefficients);
        }
        else
        {
            _products.Multiply(problem.Channel, prior, _scratch);
            kernels.Combine(1, wanted, -1, _scratch, _scratch);
            _products.Multiply(_inverse, _scratch, _coefficients);

            // Scaling the thin product, and not the channel, keeps one large matrix out of the cache.
            _products.Multiply(problem.Adjoint, _coefficients, _weights);
            kernels.ScaleRows(_diagonalInverses, _weights, _weights);
            kernels.Combine(1, prior, 1, _weights, _weights);
        }

        kernels.CombineRows(_ones, wanted, _negatedInverses, _coefficients, Received);
    }

    /// <summary>Scales the solution, as scaling R and Q would have.</summary>
    public void Scale(double factor)
    {
        kernels.Scale(factor, Solution.Matrix, Solution.Matrix);
        kernels.Scale(factor, Received, Received);
    }

    /// <summary>Each beam's power after <see cref="Apply"/>, without forming W.</summary>
    public void BeamPowers(RealVector result) =>
        kernels.ColumnProducts(Solution.Matrix, _weightsAreCurrent ? _weights : Received, result);

    public double Power() => kernels.InnerProduct(Solution.Matrix, _weightsAreCurrent ? _weights : Received);

    /// <summary>
    /// An entry of the error covariance (I + √ρ A Aᴴ √ρ)⁻¹ of the dual uplink, in which the penalties are the users'
    /// powers. Only after factorising with no D.
    /// </summary>
    public Complex UplinkError(int row, int column)
    {
        if (AmongUsers)
        {
            return _inverse[row, column].Times(Math.Sqrt(_negatedInverses[row] * _negatedInverses[column]));
        }

        double scale = Math.Sqrt(_penalties[row] / _penalties[column]);
        Complex passed = kernels.Dot(problem.Adjoint, row, _solvedAdjoint, column).Times(scale);
        return row == column ? 1 - passed.Real : -passed;
    }

    private bool TryFactorAmongUsers(RealVector? diagonal)
    {
        if (diagonal is not null)
        {
            Span<double> inverses = _diagonalInverses.Resize(problem.Antennas);
            for (int antenna = 0; antenna < inverses.Length; antenna++)
            {
                inverses[antenna] = 1 / diagonal[antenna];
            }

            kernels.ScaleRows(_diagonalInverses, problem.Adjoint, _scaledAdjoint);
            _products.MultiplyHermitian(problem.Channel, _scaledAdjoint, _inverse);
        }
        else
        {
            if (!_hasGram || (_gramIsRough && !_products.AllowsSingle))
            {
                _products.MultiplyHermitian(problem.Channel, problem.Adjoint, _gram);
                (_hasGram, _gramIsRough) = (true, _products.UsesSingleForHermitian(problem.Channel, problem.Adjoint));
            }

            _inverse.CopyFrom(_gram);
        }

        Span<double> negatedInverses = _negatedInverses.Resize(problem.Users);
        for (int user = 0; user < negatedInverses.Length; user++)
        {
            negatedInverses[user] = -1 / _penalties[user];
            _inverse.Real(user)[user] -= negatedInverses[user];
        }

        return kernels.TryInvert(_inverse, _pivotRows);
    }

    private bool TryFactorAmongAntennas(RealVector? diagonal)
    {
        kernels.ScaleColumns(problem.Adjoint, _penalties.Span, _scaledAdjoint);
        _products.MultiplyHermitian(_scaledAdjoint, problem.Channel, Covariance);
        for (int antenna = 0; antenna < problem.Antennas; antenna++)
        {
            Covariance.Real(antenna)[antenna] += diagonal is null ? 1 : diagonal[antenna];
        }

        _inverse.CopyFrom(Covariance);
        bool inverted = kernels.TryInvert(_inverse, _pivotRows);
        _products.Multiply(_inverse, _scaledAdjoint, _solvedAdjoint);
        if (diagonal is not null)
        {
            kernels.ScaleColumns(_inverse, diagonal.Span, _inverse);
        }

        return inverted;
    }
}
