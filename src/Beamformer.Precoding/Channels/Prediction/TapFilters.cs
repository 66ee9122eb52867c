using Beamformer.Numerics;

namespace Beamformer.Precoding.Channels.Prediction;

/// <summary>
/// Each delay tap's Wiener filter from a user's soundings to one moment. A tap of noise alone gets zero.
/// </summary>
internal sealed class TapFilters(SingleKernels kernels)
{
    private const int Slots = RowHistory.Slots;
    private const int Lines = DopplerGrid.Lines;

    /// <summary>
    /// The spectrum says nothing of a time more periods away than this, so the prediction stays as it is there.
    /// </summary>
    public const double FarthestPeriods = 8;

    /// <summary>
    /// On CDL channels this drops more than half of a carrier's taps, for under half a percent of rate.
    /// </summary>
    private const double FaintShare = 0.15;

    private static readonly float[] Ones = [.. Enumerable.Repeat(1f, Lines)];

    private readonly float[] _turns = new float[2 * Slots * Lines];
    private readonly LaneTable _filters = new();
    private readonly LaneTable _powers = new();
    private readonly LaneTable _variances = new();
    private int[] _taps = [];
    private int _tapCount;

    /// <summary>The taps that the filters pass, in ascending order.</summary>
    public ReadOnlySpan<int> Taps => _taps.AsSpan(0, _tapCount);

    /// <summary>An entry's error variance as the model sees it, which is too hopeful for a moving user.</summary>
    public double Variance { get; private set; }

    public void Design(UserTrack track, long timeUs)
    {
        CacheLine.Prefetch<float>(track.Spectra.Entries);
        CacheLine.Prefetch<float>(track.Whiteners.Entries);
        SoundingTimes times = track.Times;
        double periods = Math.Clamp(times.SinceNewestUs(timeUs) / times.PeriodUs, -FarthestPeriods, FarthestPeriods);
        Array.Clear(_turns);
        for (int slot = 0; slot < times.Count; slot++)
        {
            Span<float> turns = _turns.AsSpan(2 * slot * Lines, 2 * Lines);
            track.Grid.Turns(times.Offset(slot) - periods, turns[..Lines], turns[Lines..]);
        }

        int width = track.Spectra.Width;
        kernels.MixRows(_turns, track.Spectra.Entries, _filters.Resize(2 * Slots, width).Entries, width);
        kernels.MixRows(Ones, track.Spectra.Entries, _powers.Resize(1, width).Entries, width);
        _powers.Entries.CopyTo(_variances.Resize(1, width).Entries);
        _tapCount = AllTaps(track.Taps.Rows);
        kernels.WienerFilters(track.Whiteners, _filters, _variances.Entries);
        double sum = 0;
        foreach (float variance in _variances.Entries[..track.Taps.Rows])
        {
            sum += float.MaxNative(variance, DopplerFit.LeastPower);
        }

        Variance = sum / track.Taps.Rows;
    }

    /// <summary>Moves the filters this share of the way to passing the newest sounding as it is.</summary>
    public void LeanOnNewest(UserTrack track, double share)
    {
        float kept = (float)(1 - share), given = (float)share;
        if (given == 0)
        {
            return;
        }

        foreach (ref float weight in _filters.Entries)
        {
            weight *= kept;
        }

        foreach (ref float weight in _filters.Row(2 * track.Times.Newest))
        {
            weight += given;
        }
    }

    /// <summary>
    /// Leaves out the taps whose prediction is faint beside the error, which saves reading and transforming them.
    /// </summary>
    public void DropFaintTaps()
    {
        ReadOnlySpan<float> powers = _powers.Entries, variances = _variances.Entries;
        float least = (float)(FaintShare * Variance);
        int kept = 0;
        double lost = 0;
        foreach (int tap in Taps)
        {
            float explained = powers[tap] - variances[tap];
            if (explained >= least)
            {
                _taps[kept++] = tap;
            }
            else
            {
                lost += float.MaxNative(explained, 0);
            }
        }

        Variance += lost / _tapCount;

        // A user of whom nothing is known keeps every tap, and so a direction.
        _tapCount = kept > 0 ? kept : AllTaps(_tapCount);
    }

    public void Apply(UserTrack track, SplitRows taps) => kernels.FilterHistory(track.Taps, _filters, Taps, taps);

    private int AllTaps(int count)
    {
        Span<int> taps = Capacity.Ensure(ref _taps, count);
        for (int tap = 0; tap < count; tap++)
        {
            taps[tap] = tap;
        }

        return count;
    }
}
