using System.Diagnostics;

namespace Beamformer.Benchmarks;

internal static class Sampler
{
    /// <summary>Repeats the work for this long, and at least once, and returns each call's microseconds.</summary>
    public static List<double> Time(TimeSpan duration, Action work)
    {
        List<double> times = [];
        long begin = Stopwatch.GetTimestamp();
        do
        {
            long start = Stopwatch.GetTimestamp();
            work();
            times.Add(Stopwatch.GetElapsedTime(start).TotalMicroseconds);
        }
        while (Stopwatch.GetElapsedTime(begin) < duration);

        return times;
    }

    /// <summary>Starts the tasks, and sums their counts over the time until the last ends.</summary>
    public static async Task<double> PerSecondAsync(IEnumerable<Task<int>> unstarted)
    {
        long begin = Stopwatch.GetTimestamp();
        int[] counts = await Task.WhenAll(unstarted);
        return counts.Sum() / Stopwatch.GetElapsedTime(begin).TotalSeconds;
    }
}
