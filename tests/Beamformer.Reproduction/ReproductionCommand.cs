using Spectre.Console;

namespace Beamformer.Reproduction;

/// <summary>Runs experiments under a progress bar, and writes each one's files as soon as it ends.</summary>
internal static class ReproductionCommand
{
    /// <summary>Null draws: each paper's own number. Returns the exit code.</summary>
    public static int Run(IReadOnlyList<Experiment> experiments, int? draws, string folder)
    {
        List<string> written = [], faults = [];
        try
        {
            Directory.CreateDirectory(folder);
            AnsiConsole.Progress()
                .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn())
                .Start(progress =>
                {
                    foreach (Experiment experiment in experiments)
                    {
                        int count = draws ?? experiment.PaperDraws;
                        ProgressTask task = progress.AddTask(experiment.Name, maxValue: count * experiment.Sweeps.Sum(sweep => sweep.Points.Length));
                        SweepResult[] results = [.. experiment.Sweeps.Select(sweep => SweepRunner.Run(sweep, count, () => task.Increment(1)))];
                        written.Add(Write(experiment, results, count, folder, faults));
                    }
                });
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException || (error is ArgumentException && folder.Length == 0))
        {
            faults.Add($"--out: cannot write to '{folder}': {error.Message}");
        }

        written.ForEach(path => Console.WriteLine($"Wrote {path}"));
        faults.Distinct().ToList().ForEach(Console.Error.WriteLine);
        return faults.Count == 0 ? 0 : 1;
    }

    private static string Write(Experiment experiment, SweepResult[] results, int draws, string folder, List<string> faults)
    {
        string path = Path.GetFullPath(Path.Combine(folder, $"{experiment.Name}.md"));
        File.WriteAllText(path, MarkdownReport.Of(experiment, results, draws));
        foreach (SweepResult result in results)
        {
            if (SweepPlot.TrySave(result, Path.Combine(folder, experiment.PlotName(result.Sweep))) is { } fault)
            {
                faults.Add(fault);
            }
        }

        return path;
    }
}
