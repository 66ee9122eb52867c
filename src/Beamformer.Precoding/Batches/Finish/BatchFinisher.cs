using Beamformer.Numerics;
using Beamformer.Precoding.Batches.Data;
using Beamformer.Precoding.Batches.Limits;
using Beamformer.Precoding.Encodings;

namespace Beamformer.Precoding.Batches.Finish;

/// <summary>
/// The step that every batch ends in. It rounds the weights, and computes every figure from them as rounded. A lane
/// that misses a limit or a target, or whose figures are in doubt, stops being sound.
/// </summary>
internal sealed class BatchFinisher<T>
    where T : unmanaged, ISingleLanes<T>
{
    /// <summary>0.0065 dB: the contract's 0.01 dB, less room for the meter's error and a client's own arithmetic.</summary>
    private const float TargetTolerance = 0.9985f;

    /// <summary>
    /// Rounding costs the worst user about this share of the coarseness in power, which min power adds at once.
    /// </summary>
    private const float RoundingMargin = 0.5f;

    private const int MostRaises = 4;

    /// <summary>An SINR is reported as at least -200 dB.</summary>
    private const float LeastSinr = 1e-20f;

    private readonly BatchRounding<T> _rounding = new();
    private readonly BatchMeter<T> _meter = new();
    private readonly BatchWriter<T> _writer = new();
    private readonly LaneVector<T> _sinrDb = new();
    private readonly LaneVector<T> _assuredDb = new();
    private readonly LaneVector<T> _rates = new();

    /// <summary>
    /// Takes weights that about fit the limits, and one result for each lane in use. Only sound lanes' results count.
    /// </summary>
    public void Run(BatchProblem problem, Batch<T> batch, PowerLimits<T> limits, ReadOnlySpan<PrecodingResult> results)
    {
        if (problem.Kind == ObjectiveKind.MinPower)
        {
            SendOnTarget(problem, batch, limits);
        }
        else
        {
            Send(problem, batch, T.Of(1 - (2 * limits.Doubt)), limits);
        }

        if (batch.Sound != 0)
        {
            Report(problem, batch, results);
            _writer.Write(_rounding.Sent, _rounding.Steps.Span, problem.Format, results);
        }
    }

    private void Send(BatchProblem problem, Batch<T> batch, T amplitude, PowerLimits<T> limits)
    {
        batch.Sound &= _rounding.Run(problem, batch, amplitude, limits);
        batch.Sound &= _meter.Run(batch, problem.Errors, _rounding.Sent, _rounding.Scale, _rounding.TotalPower);
    }

    /// <summary>Rounded weights can fall short of the targets, and then take more power.</summary>
    private void SendOnTarget(BatchProblem problem, Batch<T> batch, PowerLimits<T> limits)
    {
        T raise = T.Of(1 + limits.Doubt + (RoundingMargin * problem.Coarseness));
        for (int attempt = 1; ; attempt++)
        {
            Send(problem, batch, T.Sqrt(raise), limits);
            T level = Level(problem.Targets);
            uint met = T.LessMask(T.Of(TargetTolerance), level);
            if ((batch.Sound & ~met) == 0 || attempt > MostRaises)
            {
                batch.Sound &= met;
                return;
            }

            raise = T.Select(met, raise, raise * T.Exp(T.Log(level) * T.Of(-attempt)));
        }
    }

    /// <summary>The least SINR / target.</summary>
    private T Level(ReadOnlySpan<float> targets)
    {
        T level = T.Of(float.PositiveInfinity);
        for (int user = 0; user < targets.Length; user++)
        {
            level = T.Min(level, _meter.Assured[user] / T.Of(targets[user]));
        }

        return level;
    }

    private void Report(BatchProblem problem, Batch<T> batch, ReadOnlySpan<PrecodingResult> results)
    {
        bool hasRates = problem.Kind == ObjectiveKind.SumRate;
        T power = _rounding.TotalPower;
        T objective = hasRates ? MeasureRates(problem.Targets)
            : problem.Kind == ObjectiveKind.MinPower ? power
            : Level(problem.Targets);
        T scale = _rounding.Scale;
        T iterations = batch.Iterations;
        ToDecibels(_meter.Sinr, _sinrDb);
        bool isPredicted = !problem.Errors.IsEmpty;
        if (isPredicted)
        {
            ToDecibels(_meter.Assured, _assuredDb);
        }

        WeightFormat format = problem.Format;
        for (int lane = 0; lane < results.Length; lane++)
        {
            PrecodingResult result = results[lane];
            result.Reshape(problem.Users, problem.Antennas, problem.Users, format, hasRates);
            result.Status = Lane.Has(batch.Converged, lane) ? PrecodingStatus.Solved : PrecodingStatus.StoppedEarly;
            result.Algorithm = hasRates ? PrecodingAlgorithm.Wmmse : PrecodingAlgorithm.MmseAdmm;
            result.WarmStarted = Lane.Has(batch.WarmStarted, lane);
            result.Iterations = (int)Lane.Values(ref iterations)[lane];
            result.WeightScale = format.FixedScale > 0 ? format.FixedScale : Lane.Values(ref scale)[lane];
            result.TotalPower = Lane.Values(ref power)[lane];
            result.Objective = Lane.Values(ref objective)[lane] * (hasRates ? problem.RateWeightUnit : 1);
            _sinrDb.CopyLane(lane, result.WritableSinrDb);
            _assuredDb.CopyLane(lane, isPredicted ? result.WriteAssuredSinrDb() : default);
            _rates.CopyLane(lane, result.WritableRates);
            result.WritableCommonRates.Clear();
        }
    }

    /// <summary>Returns the weighted sum.</summary>
    private T MeasureRates(ReadOnlySpan<float> weights)
    {
        Span<T> rates = _rates.Resize(weights.Length);
        T sum = default;
        for (int user = 0; user < rates.Length; user++)
        {
            rates[user] = LaneMath.LogOnePlus(_meter.Assured[user]) * T.Of(1 / MathF.Log(2));
            sum = T.AddProduct(sum, rates[user], T.Of(weights[user]));
        }

        return sum;
    }

    private static void ToDecibels(LaneVector<T> sinr, LaneVector<T> result)
    {
        Span<T> decibels = result.Resize(sinr.Length);
        for (int user = 0; user < decibels.Length; user++)
        {
            T own = T.Log(sinr[user]) * T.Of(10 / MathF.Log(10));
            decibels[user] = T.IfLess(T.Of(LeastSinr), sinr[user], own, T.Of(10 * MathF.Log10(LeastSinr)));
        }
    }
}
