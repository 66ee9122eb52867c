using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>
/// The Nesterov-Todd scaling W of every cone, which takes the multipliers z and the slacks s to one point λ = Wz = W⁻¹s, and the
/// cones' algebra at that point. For each cone W² = η²(2wwᵀ − J), where J = diag(1, −1, …, −1) and wᵀJw = 1.
/// </summary>
internal sealed class ConeScaling
{
    private readonly RealVector _axes = new();
    private readonly RealVector _sizes = new();
    private readonly RealVector _point = new();
    private readonly RealVector _pointNorms = new();
    private int[] _firstRows = [];
    private int _cones;

    /// <summary>Each cone's w.</summary>
    public ReadOnlySpan<double> Axes => _axes.Span;

    /// <summary>Each cone's η.</summary>
    public ReadOnlySpan<double> Sizes => _sizes.Span;

    /// <summary>λ.</summary>
    public ReadOnlySpan<double> Point => _point.Span;

    public void Shape(ConeProgram program)
    {
        _cones = program.Cones;
        program.FirstRows.CopyTo(Capacity.Ensure(ref _firstRows, _cones + 1));
        _axes.Resize(program.Rows);
        _point.Resize(program.Rows);
        _sizes.Resize(_cones);
        _pointNorms.Resize(_cones);
    }

    /// <summary>False if rounding has put either vector on a cone's boundary.</summary>
    public bool TryUpdate(ReadOnlySpan<double> s, ReadOnlySpan<double> z)
    {
        Span<double> w = _axes.Span;
        for (int cone = 0; cone < _cones; cone++)
        {
            int head = _firstRows[cone], end = _firstRows[cone + 1];
            double sNorm = Math.Sqrt((s[head] * s[head]) - TailProduct(s, s, head, end)), zNorm = Math.Sqrt((z[head] * z[head]) - TailProduct(z, z, head, end));
            if (!(sNorm * zNorm > 0 && s[head] > 0 && z[head] > 0))
            {
                return false;
            }

            double twiceCosine = Math.Sqrt(2 + (2 * ((s[head] * z[head]) + TailProduct(s, z, head, end)) / (sNorm * zNorm)));
            double sFactor = 1 / (sNorm * twiceCosine), zFactor = 1 / (zNorm * twiceCosine);
            w[head] = (sFactor * s[head]) + (zFactor * z[head]);
            for (int row = head + 1; row < end; row++)
            {
                w[row] = (sFactor * s[row]) - (zFactor * z[row]);
            }

            (_sizes[cone], _pointNorms[cone]) = (Math.Sqrt(sNorm / zNorm), Math.Sqrt(sNorm * zNorm));
        }

        Multiply(z, _point.Span);
        return true;
    }

    /// <summary>result = W × vector, in place or not.</summary>
    public void Multiply(ReadOnlySpan<double> vector, Span<double> result) => Apply(vector, result, 1);

    /// <summary>result = W⁻¹ × vector, in place or not.</summary>
    public void Divide(ReadOnlySpan<double> vector, Span<double> result) => Apply(vector, result, -1);

    /// <summary>Solves λ ∘ result = λ ∘ λ + first ∘ second − centre × e, with ∘ the cones' Jordan product and e its identity.</summary>
    public void Correct(ReadOnlySpan<double> first, ReadOnlySpan<double> second, double centre, Span<double> result)
    {
        ReadOnlySpan<double> point = Point;
        for (int cone = 0; cone < _cones; cone++)
        {
            int head = _firstRows[cone], end = _firstRows[cone + 1];
            for (int row = head + 1; row < end; row++)
            {
                result[row] = (first[head] * second[row]) + (second[head] * first[row]);
            }

            double product = (first[head] * second[head]) + TailProduct(first, second, head, end) - centre;
            double quotient = ((point[head] * product) - TailProduct(point, result, head, end)) / (_pointNorms[cone] * _pointNorms[cone]), inverse = 1 / point[head];
            result[head] = point[head] + quotient;
            for (int row = head + 1; row < end; row++)
            {
                result[row] = point[row] + ((result[row] - (quotient * point[row])) * inverse);
            }
        }
    }

    /// <summary>The reciprocal of the longest step from λ along a direction that stays in the cones; 0 if there is no end to it.</summary>
    public double Steepness(ReadOnlySpan<double> direction)
    {
        ReadOnlySpan<double> point = Point;
        double steepest = 0;
        for (int cone = 0; cone < _cones; cone++)
        {
            int head = _firstRows[cone], end = _firstRows[cone + 1];
            double norm = _pointNorms[cone], along = ((point[head] * direction[head]) - TailProduct(point, direction, head, end)) / norm;
            double factor = (along + direction[head]) / (point[head] + norm), across = 0;
            for (int row = head + 1; row < end; row++)
            {
                double entry = direction[row] - (factor * point[row]);
                across += entry * entry;
            }

            steepest = Math.Max(steepest, (Math.Sqrt(across) - along) / norm);
        }

        return steepest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double TailProduct(ReadOnlySpan<double> first, ReadOnlySpan<double> second, int head, int end) =>
        Sums.Dot(first[(head + 1)..end], second[(head + 1)..end]);

    private void Apply(ReadOnlySpan<double> vector, Span<double> result, double sign)
    {
        ReadOnlySpan<double> w = Axes, sizes = Sizes;
        for (int cone = 0; cone < sizes.Length; cone++)
        {
            int head = _firstRows[cone], end = _firstRows[cone + 1];
            double size = sign > 0 ? sizes[cone] : 1 / sizes[cone], tail = sign * TailProduct(w, vector, head, end);
            double factor = sign * size * (vector[head] + (tail / (1 + w[head])));
            result[head] = size * ((w[head] * vector[head]) + tail);
            Sums.Combine(size, vector[(head + 1)..end], factor, w[(head + 1)..end], result[(head + 1)..end]);
        }
    }
}
