namespace Beamformer.Benchmarks;

/// <summary>The share of a full run's samples and time to spend.</summary>
internal readonly record struct Effort(double Share)
{
    public int Count(int full) => (int)Math.Ceiling(full * Share);

    public TimeSpan Seconds(double full) => TimeSpan.FromSeconds(full * Share);
}
