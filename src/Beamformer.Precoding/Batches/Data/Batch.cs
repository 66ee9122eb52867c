using Beamformer.Numerics;
using Beamformer.Precoding.Preparation;

namespace Beamformer.Precoding.Batches.Data;

/// <summary>
/// A run of subbands, one in each lane: their channels, and the beams found so far. Lanes past the frame's last subband
/// repeat it. Nothing here is trusted outside <see cref="Sound"/>.
/// </summary>
internal sealed class Batch<T>
    where T : unmanaged, ISingleLanes<T>
{
    public int Index { get; private set; }

    /// <summary>How many lanes hold a subband of their own.</summary>
    public int Count { get; private set; }

    public uint Used => Lane.First(Count);

    /// <summary>Users × antennas, as stored: integers are not yet scaled.</summary>
    public LaneMatrix<T> Channel { get; } = new();

    /// <summary>The squared norm of each row of <see cref="Channel"/>.</summary>
    public LaneVector<T> ChannelPowers { get; } = new();

    /// <summary>Turns a user's received power, through <see cref="Channel"/>, into a multiple of its noise.</summary>
    public LaneVector<T> InverseNoise { get; } = new();

    /// <summary>
    /// The same for the noise that the beams are shaped for, which takes in a predicted user's likely leakage.
    /// </summary>
    public LaneVector<T> InverseDisturbance { get; } = new();

    /// <summary>Antennas × users. The weights are these, with each row times its entry of <see cref="RowGains"/>.</summary>
    public LaneMatrix<T> Beams { get; } = new();

    public LaneVector<T> RowGains { get; } = new();

    /// <summary>The power that the weights put on each antenna. With no antenna limits, an estimate spread evenly.</summary>
    public LaneVector<T> Loads { get; } = new();

    /// <summary>The SNR that noise sent at unit power from each antenna would have, averaged over the users.</summary>
    public T Sensitivity { get; private set; }

    /// <summary>What pooling makes equal across subbands: the max-min level, or the water level of the rates.</summary>
    public T Level { get; set; }

    /// <summary>d log(power) / d log(<see cref="Level"/>).</summary>
    public T Elasticity { get; set; }

    public T Iterations { get; set; }

    /// <summary>How many sets of prices the batch has been solved at.</summary>
    public int Passes { get; set; }

    /// <summary>The lanes that single precision has served well so far.</summary>
    public uint Sound { get; set; }

    /// <summary>The lanes whose beams are the best at the present prices.</summary>
    public uint Converged { get; set; }

    public uint WarmStarted { get; set; }

    /// <summary>It is this batch's turn to see whether a fresh start beats its warm one.</summary>
    public bool IsDueForRestart { get; set; }

    /// <summary>Makes room ahead of the work, so that the memory can be counted as its owner's.</summary>
    public void Reserve(int users, int antennas)
    {
        Channel.Resize(users, antennas);
        ChannelPowers.Resize(users);
        InverseNoise.Resize(users);
        InverseDisturbance.Resize(users);
        Beams.Resize(antennas, users);
        RowGains.Resize(antennas);
        Loads.Resize(antennas);
    }

    public void Read(BatchProblem problem, int index)
    {
        int first = index * T.Count;
        Index = index;
        Count = Math.Min(T.Count, problem.Subbands - first);
        Iterations = default;
        Passes = 0;
        Converged = 0;
        ReadOnlySpan<MatrixMemory> channels = problem.Frame.Channels.Span.Slice(first, Count);
        Channel.Resize(problem.Users, problem.Antennas);
        ReadEntries(channels);
        ReadNoise(channels, problem.Frame.Problem.NoisePower);
        Span<T> inverseDisturbance = InverseDisturbance.Resize(problem.Users);
        for (int user = 0; user < inverseDisturbance.Length; user++)
        {
            inverseDisturbance[user] = InverseNoise[user] * T.Of(problem.NoiseShares[user]);
        }
    }

    /// <summary>
    /// Finds the rows' powers, and gives up the lanes where one is out of range: a zero row, or an entry that is not finite.
    /// They are the Gram matrix's diagonal, unless antenna prices have weighted it.
    /// </summary>
    public void MeasureChannel(LaneMatrix<T> gram, bool isWeighted)
    {
        Span<T> powers = ChannelPowers.Resize(Channel.Rows);
        if (isWeighted)
        {
            LaneEntries<T>.RowPowers(Channel, ChannelPowers);
        }
        else
        {
            for (int user = 0; user < powers.Length; user++)
            {
                powers[user] = gram.Row(user)[2 * user];
            }
        }

        foreach (T power in powers)
        {
            Sound &= Lane.Between(power, 1 / BatchProblem.Range, BatchProblem.Range);
        }

        Sensitivity = ChannelPowers.Dot(InverseDisturbance) / T.Of(Channel.Rows * Channel.Columns);
    }

    /// <summary>Sets the rows' gains for new beams, and finds the loads that they then give.</summary>
    public void MeasureLoads(T gain, ReadOnlySpan<T> inversePrices)
    {
        LaneEntries<T>.RowPowers(Beams, Loads);
        Span<T> gains = RowGains.Resize(Beams.Rows);
        Span<T> loads = Loads.Span;
        for (int antenna = 0; antenna < gains.Length; antenna++)
        {
            gains[antenna] = gain * inversePrices[antenna];
            loads[antenna] *= gains[antenna] * gains[antenna];
        }
    }

    /// <summary>
    /// The same with no antenna limits, where only the loads' sum matters. Spreading the search's own figure for it saves a
    /// pass over the beams; the finish measures them before any is sent.
    /// </summary>
    public void SpreadLoads(T gain, T power)
    {
        RowGains.Resize(Beams.Rows).Fill(gain);
        Loads.Resize(Beams.Rows).Fill(gain * gain * power / T.Of(Beams.Rows));
    }

    /// <summary>Multiplies the weights' power on every antenna.</summary>
    public void Amplify(T factor)
    {
        RowGains.Scale(T.Sqrt(factor));
        Loads.Scale(factor);
    }

    /// <summary>Multiplies the weights' power on each antenna by its own factor.</summary>
    public void Amplify(ReadOnlySpan<T> factors)
    {
        Span<T> gains = RowGains.Span;
        Span<T> loads = Loads.Span;
        for (int antenna = 0; antenna < factors.Length; antenna++)
        {
            gains[antenna] *= T.Sqrt(factors[antenna]);
            loads[antenna] *= factors[antenna];
        }
    }

    private void ReadEntries(ReadOnlySpan<MatrixMemory> channels)
    {
        PinnedLanes sources = default;
        try
        {
            foreach (ref readonly MatrixMemory channel in channels)
            {
                sources.Add(channel.Data);
            }

            if (channels[0].View.Encoding == MatrixEncoding.ScaledInt16)
            {
                LaneTransposes<T>.Read<short>(sources, Channel);
            }
            else
            {
                LaneTransposes<T>.Read<float>(sources, Channel);
            }
        }
        finally
        {
            sources.Dispose();
        }
    }

    /// <summary>Also finds the lanes whose scale and noise are in range.</summary>
    private void ReadNoise(ReadOnlySpan<MatrixMemory> channels, ReadOnlySpan<double> noisePower)
    {
        const float Range = BatchProblem.Range;
        T squaredScale = default;
        Span<float> squaredScales = Lane.Values(ref squaredScale);
        for (int lane = 0; lane < squaredScales.Length; lane++)
        {
            double scale = channels[Math.Min(lane, Count - 1)].View.Scale;
            squaredScales[lane] = (float)(scale * scale);
        }

        Sound = Used & Lane.Between(squaredScale, 1 / (Range * Range), Range);
        Span<T> inverseNoise = InverseNoise.Resize(Channel.Rows);
        for (int user = 0; user < inverseNoise.Length; user++)
        {
            inverseNoise[user] = squaredScale * T.Of((float)(1 / NormalizedProblem.Each(noisePower, user, 1)));
            Sound &= Lane.Between(inverseNoise[user], 1 / Range, Range);
        }
    }
}
