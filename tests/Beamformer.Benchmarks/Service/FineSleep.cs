using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Beamformer.Benchmarks;

/// <summary>Waits for less than a millisecond. Thread.Sleep cannot, and spinning would take a core from the server.</summary>
internal static class FineSleep
{
    public static void Until(long timestamp)
    {
        while (Stopwatch.GetElapsedTime(Stopwatch.GetTimestamp(), timestamp) is { Ticks: > 0 } left)
        {
            if (OperatingSystem.IsWindows())
            {
                Thread.Yield();
            }
            else
            {
                // A signal ends the sleep early, and the loop then sleeps again.
                _ = Sleep((uint)left.TotalMicroseconds);
            }
        }
    }

    [DllImport("libc", EntryPoint = "usleep")]
    private static extern int Sleep(uint microseconds);
}
