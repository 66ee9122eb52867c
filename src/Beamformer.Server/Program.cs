namespace Beamformer.Server;

// Not top-level statements, whose class ASP.NET Core's source generator would make public.
internal static class Program
{
    private static Task<int> Main(string[] args) => BeamformerServer.RunAsync(args);
}
