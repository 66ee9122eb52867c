using Beamformer.Numerics;
using Beamformer.Precoding.Preparation;

namespace Beamformer.Precoding.Algorithms.Relaxation;

/// <summary>
/// An orthonormal basis for the span of the users' channels, outside which power is wasted unless antennas are limited.
/// It is pivoted, so the weak directions of an ill-conditioned channel get coordinates of their own and keep their
/// precision.
/// </summary>
internal sealed class RowSpace(Kernels kernels, NormalizedProblem problem)
{
    /// <summary>What is left of a unit row, squared, below which it is rounding.</summary>
    private const double Negligible = 1e-28;

    private readonly Kernels _kernels = kernels.ForProofs();
    private readonly SplitMatrix _channels = new();
    private readonly SplitMatrix _transposed = new();
    private readonly SplitMatrix _rest = new();
    private readonly SplitMatrix _found = new();
    private readonly RealVector _powers = new();

    /// <summary>Antennas × rank.</summary>
    public SplitMatrix Basis { get; } = new();

    /// <summary>Users × rank: the channel times the basis.</summary>
    public SplitMatrix Rows { get; } = new();

    /// <summary>No user's channel is further than this from its row times the basis's adjoint.</summary>
    public double Error { get; private set; }

    /// <summary>Any user whose entry in kept is 0, and not 1, counts as having no channel.</summary>
    public bool TryFind(WorkMeter meter, ReadOnlySpan<double> kept = default)
    {
        int most = Math.Min(problem.Users, problem.Antennas), rank = 0;
        if (!meter.Allows(80.0 * most * problem.Users * problem.Antennas))
        {
            return false;
        }

        _channels.CopyFrom(problem.Adjoint);
        if (!kept.IsEmpty)
        {
            _kernels.ScaleColumns(_channels, kept, _channels);
        }

        _rest.CopyFrom(_channels);
        _found.Resize(problem.Antennas, most);
        _found.Clear();
        while (rank < most && Largest() is int pivot && _powers[pivot] > Negligible)
        {
            Append(pivot, rank++);
        }

        Basis.Resize(problem.Antennas, rank);
        _found.All[..Basis.Extent].CopyTo(Basis.All);
        _kernels.Adjoint(_channels, _transposed);
        _kernels.Multiply(_transposed, Basis, Rows);
        _kernels.MultiplyByAdjoint(Basis, Rows, _rest);
        _kernels.Combine(1, _rest, -1, _channels, _rest);
        Error = Math.Sqrt(_powers[Largest()]) + (4 * (rank + 2) * Math.Sqrt(rank) * SlackCheck.Roundoff);
        return true;
    }

    private int Largest()
    {
        _kernels.ColumnProducts(_rest, _rest, _powers);
        int largest = 0;
        for (int user = 1; user < _powers.Length; user++)
        {
            largest = _powers[user] > _powers[largest] ? user : largest;
        }

        return largest;
    }

    private void Append(int pivot, int column)
    {
        // A second pass of Gram-Schmidt restores the orthogonality that cancellation cost the first.
        for (int earlier = 0; earlier < column; earlier++)
        {
            Remove(earlier, pivot);
        }

        _kernels.AddColumn(1 / Math.Sqrt(_kernels.Dot(_rest, pivot, _rest, pivot).Real), _rest, pivot, _found, column);
        for (int user = 0; user < _rest.Columns; user++)
        {
            Remove(column, user);
        }
    }

    private void Remove(int column, int user) =>
        _kernels.AddColumn(-_kernels.Dot(_found, column, _rest, user), _found, column, _rest, user);
}
