namespace Beamformer.Cli;

internal static class BudgetOption
{
    public static NumberOption<int> Create() => new("--budget-us", 0, int.MaxValue, "Each frame's time budget, in microseconds; 0 for none.");
}
