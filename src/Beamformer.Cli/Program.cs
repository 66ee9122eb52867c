namespace Beamformer.Cli;

internal static class Program
{
    private static Task<int> Main(string[] args) =>
        Tool.RunAsync(args, new Screen(Console.Out, Console.Error, ShowsProgress: !Console.IsErrorRedirected), CancellationToken.None);
}
