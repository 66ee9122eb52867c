namespace Beamformer.Server.Scheduling;

/// <summary>When a frame's work must end, and how its subbands share the time. All times are timestamps of one clock.</summary>
internal readonly record struct FrameBudget(long End, bool IsShared)
{
    // Encoding a precoder is one copy, and a few fields, with cold caches.
    private const double EncodingSeconds = 3e-6;
    private const double EncodingSecondsPerByte = 0.25e-9;

    // For an interrupt or a slow iteration that the solver could not foresee.
    private const double JitterFraction = 0.02;

    /// <summary>The soonest of the frame's own budget, the server's cap and the call's deadline, less the reserve for encoding.</summary>
    public static FrameBudget For(long arrival, uint budgetMicroseconds, int capMilliseconds, long callEnd, long precoderBytes, long frequency)
    {
        long After(double seconds) => arrival + (long)(seconds * (1 - JitterFraction) * frequency);
        long capEnd = After(capMilliseconds * 1e-3);
        long end = Math.Min(Math.Min(capEnd, callEnd), budgetMicroseconds == 0 ? capEnd : After(budgetMicroseconds * 1e-6));
        long reserve = (long)((EncodingSeconds + (precoderBytes * EncodingSecondsPerByte)) * frequency);

        // The cap is only a backstop. Split among hundreds of subbands, it would let a stall change weights that have no budget.
        return new FrameBudget(end - reserve, IsShared: budgetMicroseconds > 0 || end < capEnd);
    }

    /// <summary>
    /// The end for a subband that starts now: an equal share of what is left. Time that it does not use passes to the
    /// subbands after it, so the last ones get no less than the first.
    /// </summary>
    /// <param name="now">The present timestamp.</param>
    /// <param name="unstarted">The subbands not yet started, this one included.</param>
    /// <param name="workers">The workers now on this frame.</param>
    public long ShareEnd(long now, int unstarted, int workers)
    {
        int rounds = (unstarted + workers - 1) / workers;
        return now >= End || !IsShared ? End : now + ((End - now) / rounds);
    }
}
