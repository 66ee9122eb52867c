using System.Runtime.InteropServices;
using Beamformer.Numerics;
using Beamformer.Precoding.Batches.Data;
using Beamformer.Precoding.Batches.Limits;

namespace Beamformer.Precoding.Batches;

/// <summary>
/// The batches of a frame whose limits are pooled, and what couples them: one price for each antenna, and each subband's
/// share of the priced budget. Batches are solved side by side; between passes, one thread couples them.
/// </summary>
internal sealed class BatchPool<T>(BatchProblem problem)
    where T : unmanaged, ISingleLanes<T>
{
    /// <summary>Scaling a subband's power moves its users' SINRs apart by about this share of the change.</summary>
    private const float Unbalancing = 0.5f;

    private readonly List<Batch<T>> _batches = [];
    private readonly LimitFit<T> _fit = new();
    private readonly LaneVector<T> _budgets = new();
    private readonly LaneVector<T> _levels = new();
    private readonly LaneVector<T> _elasticities = new();
    private readonly LaneVector<T> _factors = new();
    private readonly LaneVector<T> _loads = new();
    private double[] _pooledLoads = [];

    /// <summary>The memory that the batches hold.</summary>
    public long SizeInBytes { get; private set; }

    public AntennaPrices<T> Prices { get; } = new();

    /// <summary>After <see cref="Fit"/>: the sum of <see cref="Batch{T}.Loads"/> over all batches.</summary>
    public ReadOnlySpan<double> PooledLoads => _pooledLoads.AsSpan(0, problem.Antennas);

    /// <summary>Single precision has served every subband well. If one needs more, they all do.</summary>
    public bool IsSound
    {
        get
        {
            bool isSound = true;
            foreach (Batch<T> batch in Batches)
            {
                isSound &= batch.Sound == batch.Used;
            }

            return isSound;
        }
    }

    public ReadOnlySpan<Batch<T>> Batches => CollectionsMarshal.AsSpan(_batches)[..problem.Batches(T.Count)];

    public T Budget(int batch) => _budgets[batch];

    public void Start(BatchState state)
    {
        while (_batches.Count < problem.Batches(T.Count))
        {
            _batches.Add(new Batch<T>());
        }

        long reserved = AlignedBuffer.BytesReservedByThread;
        foreach (Batch<T> batch in Batches)
        {
            batch.Reserve(problem.Users, problem.Antennas);
        }

        SizeInBytes += AlignedBuffer.TakeReservedSince(reserved);
        Prices.Recall(problem, state, 0);
        SetBudgets(state.Shares);
    }

    /// <summary>
    /// Evens out the subbands' levels, and finds new prices and shares. True if another pass would gain little.
    /// </summary>
    public bool Couple(BatchState state)
    {
        float imbalance = problem.Kind == ObjectiveKind.MinPower ? 0 : Equalize(state.Shares);
        _fit.Run(problem, Prices, SumLoads(), DistortionSnr());
        Prices.Step(Lane.First(T.Count));
        Prices.Remember(state, 0, Lane.First(T.Count));
        SetShares(state.Shares);
        SetBudgets(state.Shares);

        Batches[0].Sound &= ~_fit.OutOfReach;
        bool isSettled = T.LessMask(_fit.Loss + T.Of(imbalance), T.Of(LimitFit<T>.Tolerance)) != 0;
        foreach (Batch<T> batch in Batches)
        {
            isSettled &= (batch.Used & ~batch.Converged) == 0;
        }

        return isSettled;
    }

    /// <summary>Brings the last pass's weights onto the limits.</summary>
    public void Fit(bool isSettled)
    {
        foreach (Batch<T> batch in Batches)
        {
            batch.Amplify(_fit.Gains);
            batch.Converged = isSettled ? batch.Used : 0;
        }

        SumLoads();
    }

    private Span<float> BySubband(LaneVector<T> byBatch) => MemoryMarshal.Cast<T, float>(byBatch.Span)[..problem.Subbands];

    private void SetBudgets(ReadOnlySpan<float> shares)
    {
        _budgets.Resize(Batches.Length).Fill(T.Of(shares[^1]));
        shares.CopyTo(BySubband(_budgets));
        _budgets.Scale(Prices.Budget);
    }

    /// <summary>A subband's share is what its present weights would cost at the new prices.</summary>
    private void SetShares(Span<float> shares)
    {
        float sum = 0;
        foreach (Batch<T> batch in Batches)
        {
            _budgets[batch.Index] = batch.Loads.Dot(Prices.Prices);
            sum += Lane.Sum(batch.Used, _budgets[batch.Index]);
        }

        _budgets.Scale(T.Of(1 / sum));
        BySubband(_budgets).CopyTo(shares);
    }

    /// <summary>
    /// Scales each subband toward the common level. Returns the share of the power that this is likely to waste.
    /// </summary>
    private float Equalize(ReadOnlySpan<float> shares)
    {
        bool isRate = problem.Kind == ObjectiveKind.SumRate;
        Span<T> levels = _levels.Resize(Batches.Length);
        Span<T> elasticities = _elasticities.Resize(Batches.Length);
        foreach (Batch<T> batch in Batches)
        {
            // A search gives the water level in its lane's own unit of power.
            levels[batch.Index] = isRate ? batch.Level * _budgets[batch.Index] : batch.Level;
            elasticities[batch.Index] = batch.Elasticity;
        }

        _factors.Resize(Batches.Length).Fill(T.Of(1));
        SubbandShares.Equalize(shares, BySubband(_levels), BySubband(_elasticities), isRate, BySubband(_factors));
        foreach (Batch<T> batch in Batches)
        {
            batch.Amplify(_factors[batch.Index]);
        }

        return Imbalance(shares, BySubband(_factors), isRate);
    }

    /// <summary>Rates lose to second order in the changes, and max-min to first order in the greatest.</summary>
    private static float Imbalance(ReadOnlySpan<float> shares, ReadOnlySpan<float> factors, bool isRate)
    {
        float loss = 0;
        for (int subband = 0; subband < shares.Length; subband++)
        {
            float change = Unbalancing * Math.Abs(factors[subband] - 1);
            loss = isRate ? loss + (shares[subband] * change * change) : Math.Max(loss, change);
        }

        return loss;
    }

    /// <summary>Returns the pooled loads, the same in every lane.</summary>
    private LaneVector<T> SumLoads()
    {
        Span<double> sums = Capacity.Ensure(ref _pooledLoads, problem.Antennas);
        Span<T> loads = _loads.Resize(sums.Length);
        for (int antenna = 0; antenna < sums.Length; antenna++)
        {
            double sum = 0;
            foreach (Batch<T> batch in Batches)
            {
                sum += Lane.Sum(batch.Used, batch.Loads[antenna]);
            }

            sums[antenna] = sum;
            loads[antenna] = T.Of((float)sum);
        }

        return _loads;
    }

    private T DistortionSnr()
    {
        float sum = 0;
        foreach (Batch<T> batch in Batches)
        {
            sum += Lane.Sum(batch.Used, batch.Sensitivity * batch.Loads.Sum());
        }

        return T.Of(sum / problem.Subbands);
    }
}
