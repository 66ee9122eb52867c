using Beamformer.Numerics;
using Beamformer.Precoding.Batches.Data;

namespace Beamformer.Precoding.Batches.Searches;

/// <summary>
/// The MMSE filters of the dual uplink, vⱼ = (D + Hᴴ Q H)⁻¹ hⱼᴴ for antenna prices D and uplink powers Q, worked out in
/// the users × users matrix P = H V. Noise is 1 and powers are in each lane's own unit. By duality the filters are also
/// the best downlink beams, and one symmetric matrix holds the crosstalk of both links.
/// </summary>
internal sealed class UplinkFilter<T>
    where T : unmanaged, ISingleLanes<T>
{
    /// <summary>
    /// Cancellation may cost three of single precision's seven digits, which keeps errors under 0.002 dB.
    /// </summary>
    private const float GreatestCancellation = 2000;

    private readonly LaneMatrix<T> _received = new();
    private readonly LaneMatrix<T> _coefficients = new();
    private readonly LaneVector<T> _amplitudes = new();
    private readonly LaneVector<T> _crosstalk = new();
    private readonly LaneVector<T> _scratch = new();

    public int Users => Gram.Rows;

    /// <summary>The lower triangle of H D⁻¹ Hᴴ.</summary>
    public LaneMatrix<T> Gram { get; } = new();

    /// <summary>Each user's SNR for unit priced power, if it were alone.</summary>
    public LaneVector<T> LoneGains { get; } = new();

    /// <summary>Pₖₖ: the amplitude with which a user hears its own filter.</summary>
    public LaneVector<T> Gains { get; } = new();

    /// <summary>Each user's mean square error on the uplink, 1 / (1 + SINR).</summary>
    public LaneVector<T> Errors { get; } = new();

    /// <summary>vⱼᴴ D vⱼ: a filter's priced power as a beam, and its noise on the uplink.</summary>
    public LaneVector<T> Norms { get; } = new();

    /// <summary>|Pₖⱼ|², as a row-major square with a zero diagonal.</summary>
    public ReadOnlySpan<T> Crosstalk => _crosstalk.Span;

    /// <summary>The lanes in which the last <see cref="Factor"/> kept enough digits.</summary>
    public uint Accurate { get; private set; }

    /// <summary>
    /// Takes the channel, at prices given by their inverses (none: 1 each), with power in the caller's unit.
    /// </summary>
    public void Load(LaneMatrix<T> channel, ReadOnlySpan<T> inversePrices, ReadOnlySpan<T> inverseNoise)
    {
        LaneProducts<T>.Gram(channel, inversePrices, Gram);
        Span<T> amplitudes = _amplitudes.Resize(Users);
        Span<T> loneGains = LoneGains.Resize(Users);
        for (int user = 0; user < amplitudes.Length; user++)
        {
            amplitudes[user] = T.Sqrt(inverseNoise[user]);
            loneGains[user] = Gram.Row(user)[2 * user] * inverseNoise[user];
        }
    }

    /// <summary>Makes this much power the unit.</summary>
    public void ChangeUnit(T unit)
    {
        _amplitudes.Scale(T.Sqrt(unit));
        LoneGains.Scale(unit);
    }

    public void Factor(LaneVector<T> uplinkPowers)
    {
        ScaleGram();
        LaneInverses<T>.Regularize(_received, uplinkPowers, Errors, _scratch);
        MeasureCrosstalk();
        ReadOnlySpan<T> powers = uplinkPowers.Span;
        Span<T> norms = Norms.Resize(Users);
        T limit = T.Of(GreatestCancellation);
        Accurate = Lane.First(T.Count);
        for (int user = 0; user < norms.Length; user++)
        {
            T noiseAndInterference = Gains[user] * Errors[user];
            norms[user] = noiseAndInterference - Interference(user, powers);

            // A user's row loses digits in avoiding the others, and its norm in leaving out their interference.
            uint isSilent = ~T.LessMask(default, powers[user]);
            Accurate &= T.LessMask(powers[user] * LoneGains[user] * Errors[user], limit)
                & (isSilent | T.LessMask(noiseAndInterference, limit * norms[user]));
        }
    }

    /// <summary>Σⱼ |Pₖⱼ|² × powerⱼ over the other users.</summary>
    public T Interference(int user, ReadOnlySpan<T> powers)
    {
        ReadOnlySpan<T> row = Crosstalk.Slice(user * powers.Length, powers.Length);
        T sum = default;
        for (int other = 0; other < powers.Length; other++)
        {
            sum = T.AddProduct(sum, row[other], powers[other]);
        }

        return sum;
    }

    /// <summary>
    /// Hᴴ (I − Q P) √diag(downlink powers): the beams, but for the inverse prices and the root of the unit.
    /// </summary>
    public void FormBeams(Batch<T> batch, ReadOnlySpan<T> uplinkPowers, ReadOnlySpan<T> downlinkPowers)
    {
        _coefficients.Resize(Users, Users);
        ReadOnlySpan<T> amplitudes = _amplitudes.Span;
        Span<T> roots = _scratch.Span;
        for (int user = 0; user < amplitudes.Length; user++)
        {
            roots[user] = T.Sqrt(downlinkPowers[user]);
            T weight = amplitudes[user] * uplinkPowers[user];
            ReadOnlySpan<T> received = _received.Row(user);
            Span<T> own = _coefficients.Row(user);
            for (int other = 0; other < user; other++)
            {
                T below = -weight * roots[other];
                own[2 * other] = below * received[2 * other];
                own[(2 * other) + 1] = below * received[(2 * other) + 1];

                T above = amplitudes[other] * uplinkPowers[other] * roots[user];
                Span<T> mirrored = _coefficients.Row(other);
                mirrored[2 * user] = -above * received[2 * other];
                mirrored[(2 * user) + 1] = above * received[(2 * other) + 1];
            }

            own[2 * user] = amplitudes[user] * Errors[user] * roots[user];
            own[(2 * user) + 1] = default;
        }

        LaneProducts<T>.MultiplyAdjoint(batch.Channel, _coefficients, batch.Beams);
    }

    private void ScaleGram()
    {
        _received.Resize(Users, Users);
        ReadOnlySpan<T> amplitudes = _amplitudes.Span;
        for (int user = 0; user < amplitudes.Length; user++)
        {
            ReadOnlySpan<T> from = Gram.Row(user);
            Span<T> to = _received.Row(user);
            for (int other = 0; other <= user; other++)
            {
                T scale = amplitudes[user] * amplitudes[other];
                to[2 * other] = scale * from[2 * other];
                to[(2 * other) + 1] = scale * from[(2 * other) + 1];
            }
        }
    }

    private void MeasureCrosstalk()
    {
        int users = Users;
        Span<T> crosstalk = _crosstalk.Resize(users * users);
        Span<T> gains = Gains.Resize(users);
        for (int user = 0; user < users; user++)
        {
            ReadOnlySpan<T> received = _received.Row(user);
            gains[user] = received[2 * user];
            for (int other = 0; other < user; other++)
            {
                T power = Lane.Power(received[2 * other], received[(2 * other) + 1]);
                crosstalk[(user * users) + other] = power;
                crosstalk[(other * users) + user] = power;
            }
        }
    }
}
