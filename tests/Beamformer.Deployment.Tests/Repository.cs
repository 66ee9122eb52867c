namespace Beamformer.Deployment.Tests;

internal static class Repository
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    private static string FindRoot(string folder) => File.Exists(Path.Combine(folder, "Beamformer.sln"))
        ? folder
        : FindRoot(Path.GetDirectoryName(folder) ?? throw new FileNotFoundException("These tests must run inside the repository."));
}
