using System.Net;
using System.Text.Json;
using Beamformer.Server;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Beamformer.Benchmarks;

/// <summary>The inside of a <see cref="ServerProcess"/>: prints its address, answers each input line with its heap's state, and stops at the input's end.</summary>
internal static class ChildHost
{
    public const string Verb = "host";

    public static async Task RunAsync(ServerKind kind)
    {
        (IAsyncDisposable server, string address) = kind == ServerKind.Echo ? await StartEchoAsync() : await StartBeamformerAsync();
        await using (server)
        {
            // A thread of its own, since a pool thread that waits for input would be lost to the server.
            await Task.Factory.StartNew(() => Answer(address), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
    }

    private static void Answer(string address)
    {
        Console.WriteLine(address);
        while (Console.ReadLine() is string collectFirst)
        {
            Console.WriteLine(JsonSerializer.Serialize(HeapState.Read(bool.Parse(collectFirst))));
        }
    }

    private static async Task<(IAsyncDisposable, string)> StartBeamformerAsync()
    {
        BeamformerServer server = await BeamformerServer.StartAsync([.. BeamformerServer.EmbeddedArguments], CancellationToken.None);
        return (server, server.GrpcAddress.ToString());
    }

    private static async Task<(IAsyncDisposable, string)> StartEchoAsync()
    {
        WebApplicationBuilder builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listener => listener.Protocols = HttpProtocols.Http2));
        builder.Services.AddGrpc();
        WebApplication echo = builder.Build();
        echo.MapGrpcService<EchoService>();
        await echo.StartAsync();
        return (echo, echo.Urls.Single());
    }
}
