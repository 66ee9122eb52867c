using System.Diagnostics;

namespace Beamformer.Benchmarks;

/// <summary>Confines processes to some of the processors that this one started with. It does nothing but on Linux.</summary>
internal static class Pinning
{
    private static readonly int[] Allowed = FindAllowed();

    public static void RequireTwoProcessors()
    {
        if (Environment.ProcessorCount < 2)
        {
            throw new IOException("This benchmark needs two processors.");
        }
    }

    /// <summary>What to put before a command.</summary>
    public static string[] Prefix(int first, int count) => OperatingSystem.IsLinux() ? ["taskset", "-c", List(first, count)] : [];

    /// <summary>Runs the work with every thread of this process on one processor.</summary>
    public static async Task<T> OnProcessorAsync<T>(int processor, Func<Task<T>> work)
    {
        await MoveSelfAsync(processor, 1);
        T result = await work();
        await MoveSelfAsync(0, Allowed.Length);
        return result;
    }

    public static Task OnProcessorAsync(int processor, Func<Task> work) => OnProcessorAsync(processor, async () =>
    {
        await work();
        return true;
    });

    private static async Task MoveSelfAsync(int first, int count)
    {
        if (OperatingSystem.IsLinux())
        {
            using Process taskset = Process.Start(new ProcessStartInfo("taskset", ["-acp", List(first, count), $"{Environment.ProcessId}"]) { RedirectStandardOutput = true })!;
            await taskset.StandardOutput.ReadToEndAsync();
            await taskset.WaitForExitAsync();
        }
    }

    private static string List(int first, int count) => string.Join(',', Allowed.Skip(first).Take(count));

    private static int[] FindAllowed()
    {
        using Process current = Process.GetCurrentProcess();
        long mask = OperatingSystem.IsLinux() ? current.ProcessorAffinity : 0;
        return [.. Enumerable.Range(0, 64).Where(processor => ((mask >> processor) & 1) == 1)];
    }
}
