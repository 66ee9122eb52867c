using System.CommandLine;
using Beamformer.Server;

namespace Beamformer.Cli;

internal sealed class ServeCommand : Command
{
    public ServeCommand()
        : base("serve", "Run the gRPC service until Ctrl-C or SIGTERM. By default it listens on 127.0.0.1:50051, with metrics on 127.0.0.1:9464.")
    {
        Argument<string[]> settings = new("settings") { Description = "The server's settings, such as --Beamformer:Workers=2." };
        Add(settings);
        SetAction((parsed, _) => BeamformerServer.RunAsync(parsed.GetValue(settings) ?? []));
    }
}
