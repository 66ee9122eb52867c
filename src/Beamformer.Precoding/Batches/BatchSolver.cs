using Beamformer.Numerics;
using Beamformer.Precoding.Batches.Data;
using Beamformer.Precoding.Batches.Finish;
using Beamformer.Precoding.Batches.Limits;
using Beamformer.Precoding.Batches.Searches;
using Beamformer.Precoding.Steps;

namespace Beamformer.Precoding.Batches;

/// <summary>One thread's scratch for batches, and the steps that it takes them through.</summary>
internal sealed class BatchSolver<T>
    where T : unmanaged, ISingleLanes<T>
{
    /// <summary>Prices that take longer than this to settle are left to the double-precision solver.</summary>
    private const int MostPasses = 40;

    private readonly UplinkFilter<T> _filter = new();
    private readonly BalanceSearch<T> _balance;
    private readonly WaterFillingSearch<T> _waterFilling;
    private readonly BatchFinisher<T> _finisher = new();
    private readonly PowerLimits<T> _limits = new();
    private readonly AntennaPrices<T> _prices = new();
    private readonly LimitFit<T> _fit = new();
    private readonly Batch<T> _batch = new();
    private readonly Pacer _pacer = new();

    public BatchSolver()
    {
        _balance = new BalanceSearch<T>(_filter);
        _waterFilling = new WaterFillingSearch<T>(_filter);
    }

    /// <summary>
    /// Solves a batch whose subbands each have the whole of the limits. Returns the lanes that it settled.
    /// </summary>
    public uint Solve(
        BatchProblem problem, BatchState state, int index, in Deadline deadline, ReadOnlySpan<PrecodingResult> results)
    {
        UplinkSearch<T> search = SearchFor(problem);
        Read(problem, state, _batch, index, deadline);
        _batch.WarmStarted = search.Recall(state, index, problem.Users);
        _prices.Recall(problem, state, index);
        uint settled = SettlePrices(problem);
        _batch.Converged &= settled;
        _batch.Sound &= _pacer.Expired ? _batch.Used : _batch.Converged;
        if (_batch.Sound != 0)
        {
            _batch.Amplify(_fit.Gains);
            _limits.Load(problem);
            _finisher.Run(problem, _batch, _limits, results);
            _prices.Step(_batch.Sound);
        }

        search.Remember(state, index, _batch.Sound);
        _prices.Remember(state, index, _batch.Sound);
        return _batch.Sound;
    }

    /// <summary>
    /// One pass over a batch of pooled subbands, at the frame's prices and each lane's share of its budget.
    /// </summary>
    public void SolvePooled(
        BatchProblem problem, BatchState state, BatchPool<T> pool, int index, bool isFirstPass, in Deadline deadline)
    {
        Batch<T> batch = pool.Batches[index];
        UplinkSearch<T> search = SearchFor(problem);
        uint known = search.Recall(state, index, problem.Users);
        if (isFirstPass)
        {
            Read(problem, state, batch, index, deadline);
            batch.WarmStarted = known;
        }
        else
        {
            _pacer.Start(deadline);
        }

        FindBeams(problem, batch, pool.Prices, pool.Budget(index), batch.Used);
        search.Remember(state, index, batch.Sound);
    }

    /// <summary>Finishes a batch of pooled subbands within its allowance of the limits.</summary>
    public void FinishPooled(BatchProblem problem, BatchPool<T> pool, int index, ReadOnlySpan<PrecodingResult> results)
    {
        Batch<T> batch = pool.Batches[index];
        _limits.Allow(problem, batch, pool.PooledLoads);
        _finisher.Run(problem, batch, _limits, results);
    }

    /// <summary>Reading a batch also measures the machine, for the deadline.</summary>
    private void Read(BatchProblem problem, BatchState state, Batch<T> batch, int index, in Deadline deadline)
    {
        _pacer.Start(deadline);
        batch.Read(problem, index);
        batch.IsDueForRestart = state.IsDueForRestart(index);
        _pacer.Calibrate(problem.Users, problem.Antennas, problem.Users);
    }

    private UplinkSearch<T> SearchFor(BatchProblem problem) => problem.Kind == ObjectiveKind.SumRate ? _waterFilling : _balance;

    /// <summary>Returns the lanes whose beams fit the limits with little loss.</summary>
    private uint SettlePrices(BatchProblem problem)
    {
        uint settled = 0;
        uint moving = _batch.Sound;
        while (moving != 0)
        {
            FindBeams(problem, _batch, _prices, _prices.Budget, moving);
            _fit.Run(problem, _prices, _batch.Loads, _batch.Sensitivity * _batch.Loads.Sum());
            _batch.Sound &= ~_fit.OutOfReach;
            settled = T.LessMask(_fit.Loss, T.Of(LimitFit<T>.Tolerance));
            moving &= _batch.Sound & ~settled;
            if (moving == 0 || !problem.HasAntennaLimits || _batch.Passes == MostPasses || !_pacer.AllowsStep())
            {
                break;
            }

            _prices.Step(moving);
        }

        return settled;
    }

    /// <summary>Finds the best beams for a budget of priced power, which min power ignores, and their loads.</summary>
    private void FindBeams(BatchProblem problem, Batch<T> batch, AntennaPrices<T> prices, T budget, uint lanes)
    {
        UplinkSearch<T> search = SearchFor(problem);
        ReadOnlySpan<T> inversePrices = prices.InversePrices;
        _filter.Load(batch.Channel, inversePrices, batch.InverseDisturbance.Span);
        if (batch.Passes == 0)
        {
            batch.MeasureChannel(_filter.Gram, isWeighted: problem.HasAntennaLimits);
        }

        T unit = problem.Kind == ObjectiveKind.MinPower ? LoneNeed(problem.Targets) : budget;
        batch.Sound &= Lane.Between(unit, 1 / BatchProblem.Range, BatchProblem.Range);
        _filter.ChangeUnit(unit);
        search.Run(problem, batch, lanes, _pacer);
        batch.Passes++;
        _filter.FormBeams(batch, search.Uplink.Span, search.Downlink.Span);
        if (problem.HasAntennaLimits)
        {
            batch.MeasureLoads(T.Sqrt(unit), inversePrices);
        }
        else
        {
            batch.SpreadLoads(T.Sqrt(unit), search.Downlink.Dot(_filter.Norms));
        }
    }

    /// <summary>The power that the users would need if they did not interfere.</summary>
    private T LoneNeed(ReadOnlySpan<float> targets)
    {
        T need = default;
        for (int user = 0; user < targets.Length; user++)
        {
            need += T.Of(targets[user]) / _filter.LoneGains[user];
        }

        return need;
    }
}
