using Beamformer.Numerics;
using Beamformer.Precoding.Batches.Data;

namespace Beamformer.Precoding.Batches.Finish;

/// <summary>Computes each user's SINR from the channel and the weights as they will be sent.</summary>
internal sealed class BatchMeter<T>
    where T : unmanaged, ISingleLanes<T>
{
    /// <summary>
    /// A received amplitude is off by about 1e-7 of the norms of its row and beam. One that is no more than this far
    /// below them in power (64 dB) is right to 0.002 dB.
    /// </summary>
    private const float GreatestCancellation = 2.5e6f;

    private readonly LaneMatrix<T> _received = new();
    private readonly LaneVector<T> _beamPowers = new();

    public LaneVector<T> Sinr { get; } = new();

    /// <summary>What a predicted user reaches on air but for the outage. For an exact channel, the SINR itself.</summary>
    public LaneVector<T> Assured { get; } = new();

    /// <summary>Returns the lanes whose figures single precision can vouch for.</summary>
    public uint Run(Batch<T> batch, ReadOnlySpan<LaneError> errors, LaneMatrix<T> sent, T scale, T totalPower)
    {
        LaneProducts<T>.Multiply(batch.Channel, sent, _received);
        FindBeamPowers(batch, errors, sent, totalPower / (scale * scale));
        T squaredScale = scale * scale;
        T limit = T.Of(GreatestCancellation);
        uint accurate = Lane.First(T.Count);
        Span<T> sinr = Sinr.Resize(sent.Columns);
        Span<T> assured = Assured.Resize(sent.Columns);
        for (int user = 0; user < sinr.Length; user++)
        {
            T inverseNoise = batch.InverseNoise[user];
            T own = Listen(user, out T others);
            T signal = own * squaredScale * inverseNoise;
            T interference = others * squaredScale * inverseNoise;
            T disturbance = T.Of(1) + interference;
            T ownPower = _beamPowers[user] * squaredScale;
            sinr[user] = signal / disturbance;
            assured[user] = errors.IsEmpty
                ? sinr[user]
                : errors[user].Assured(signal, interference, ownPower, T.Max(totalPower - ownPower, default));

            T gain = batch.ChannelPowers[user];
            accurate &= T.LessMask(gain * inverseNoise * totalPower, limit * disturbance)
                & ~T.LessMask(limit * own, gain * _beamPowers[user])
                & Lane.Between(sinr[user] + assured[user], -1, float.PositiveInfinity);
        }

        return accurate;
    }

    /// <summary>
    /// Sums each beam's power, unless the total will do in its place: as a bound under which every signal is accurate.
    /// </summary>
    private void FindBeamPowers(Batch<T> batch, ReadOnlySpan<LaneError> errors, LaneMatrix<T> sent, T total)
    {
        uint isEnough = errors.IsEmpty ? batch.Sound : 0;
        for (int user = 0; user < sent.Columns; user++)
        {
            ReadOnlySpan<T> row = _received.Row(user);
            T own = Lane.Power(row[2 * user], row[(2 * user) + 1]);
            isEnough &= T.LessMask(batch.ChannelPowers[user] * total, T.Of(GreatestCancellation) * own);
        }

        if (isEnough == batch.Sound)
        {
            _beamPowers.Resize(sent.Columns).Fill(total);
        }
        else
        {
            LaneEntries<T>.ColumnPowers(sent, _beamPowers);
        }
    }

    /// <summary>Returns the power of a user's own beam.</summary>
    private T Listen(int user, out T interference)
    {
        ReadOnlySpan<T> row = _received.Row(user);
        T others = default;
        for (int part = 0; part < row.Length; part += 2)
        {
            if (part != 2 * user)
            {
                others += Lane.Power(row[part], row[part + 1]);
            }
        }

        interference = others;
        return Lane.Power(row[2 * user], row[(2 * user) + 1]);
    }
}
