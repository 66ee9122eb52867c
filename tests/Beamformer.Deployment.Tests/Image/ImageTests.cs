using System.Globalization;
using System.Net;
using Microsoft.Extensions.FileSystemGlobbing;

namespace Beamformer.Deployment.Tests;

public sealed class ImageTests
{
    [Fact]
    public void ExposesThePortsThatItListensOn() => Assert.Equal(
        [Dockerfile.PortOf(Dockerfile.Settings[RunningServer.GrpcUrl]), Dockerfile.PortOf(Dockerfile.Settings[RunningServer.MetricsUrl])],
        Dockerfile.Arguments("EXPOSE").Single().Select(port => int.Parse(port, CultureInfo.InvariantCulture)));

    [Fact]
    public void RunsAsANumberedUserOtherThanRoot() => Assert.Matches("^[1-9][0-9]*$", Dockerfile.Arguments("USER").Single().Single());

    [OnlyInCi]
    public async Task ItsOwnPublishCommandGivesAPortableServer()
    {
        using ScratchFolder stage = new();
        CopyBuildContext(stage.Root);
        Assert.Empty(Directory.GetDirectories(stage.Root, "obj", SearchOption.AllDirectories));
        await ChildProcess.RunAsync(Dockerfile.Arguments("RUN").Single(), folder: stage.Root);

        string copied = Dockerfile.Arguments("COPY").Single(words => words[0] == "--from=build")[1];
        string published = stage.PathOf(Path.GetRelativePath(Dockerfile.Arguments("WORKDIR").First().Single(), copied));

        // One build serves both architectures only while it holds no native program or library.
        Assert.All(Directory.GetFiles(published, "*", SearchOption.AllDirectories), file => Assert.Matches(@"\.(dll|json|pdb|xml)$", file));

        // The base image sets a port of its own, which the server must ignore.
        using RunningServer server = await RunningServer.StartAsync(new(Dockerfile.Settings) { ["ASPNETCORE_HTTP_PORTS"] = "8080" }, published);
        Assert.All([server.BoundGrpc, server.BoundMetrics], bound => Assert.Contains(IPAddress.Parse(bound.Host), new[] { IPAddress.Any, IPAddress.IPv6Any }));
        await server.AssertSolvesAsync();
        Assert.Contains("beamformer_frames_total", await server.GetAsync("/metrics"), StringComparison.Ordinal);
        Assert.DoesNotContain("warn: Microsoft", server.Log, StringComparison.Ordinal);
        Assert.DoesNotContain("warm-up failed", server.Log, StringComparison.Ordinal);
    }

    // Only what the COPY instructions name and .dockerignore lets through, so that a forgotten file fails the build.
    private static void CopyBuildContext(string stage)
    {
        foreach (string[] copy in Dockerfile.Arguments("COPY").Where(words => !words[0].StartsWith("--from", StringComparison.Ordinal)))
        {
            foreach (string source in copy[..^1])
            {
                bool isFolder = Directory.Exists(Repository.PathOf(source));
                Matcher context = new Matcher(StringComparison.Ordinal).AddInclude(isFolder ? $"{source}/**" : source);
                context.AddExcludePatterns(File.ReadAllLines(Repository.PathOf(".dockerignore")));
                foreach (string file in context.GetResultsInFullPath(Repository.Root))
                {
                    string target = Path.Combine(stage, copy[^1], isFolder ? Path.GetRelativePath(Repository.PathOf(source), file) : Path.GetFileName(file));
                    Directory.CreateDirectory(Path.GetDirectoryName(target)!);
                    File.Copy(file, target);
                }
            }
        }
    }
}
