using System.Net;
using Google.Protobuf.Reflection;
using Grpc.Health.V1;
using Microsoft.Extensions.Time.Testing;
using Reflection1 = Grpc.Reflection.V1;
using Reflection1Alpha = Grpc.Reflection.V1Alpha;
using ServingStatus = Grpc.Health.V1.HealthCheckResponse.Types.ServingStatus;

namespace Beamformer.Server.Tests.Hosting;

public sealed class LifetimeTests
{
    private const string Service = "beamformer.v1.PrecodingService";

    [Fact]
    public async Task ProbesAnswerWhileEveryWorkerIsBusy()
    {
        using SolveGate gate = new();
        await using TestServer server = await TestServer.StartAsync(beforeSolve: gate.BeforeSolve);
        using TestStream stream = server.OpenStream();
        await stream.SendAsync(SolveGate.Held(Frames.Good(cell: "a")), SolveGate.Held(Frames.Good(cell: "b")));
        await gate.EnteredAsync(2);
        Health.HealthClient health = new(server.Channel);

        Assert.Equal("ok\nok\n", await server.Http.GetStringAsync("healthz") + await server.Http.GetStringAsync("readyz"));
        Assert.Equal(ServingStatus.Serving, (await health.CheckAsync(new HealthCheckRequest { Service = Service })).Status);
        Assert.Equal(StatusCode.NotFound, (await Assert.ThrowsAsync<RpcException>(() => health.CheckAsync(new HealthCheckRequest { Service = "other" }).ResponseAsync)).StatusCode);
    }

    [Fact]
    public async Task BothVersionsOfReflectionDescribeTheService()
    {
        await using TestServer server = await TestServer.StartAsync();
        using AsyncDuplexStreamingCall<Reflection1.ServerReflectionRequest, Reflection1.ServerReflectionResponse> current =
            new Reflection1.ServerReflection.ServerReflectionClient(server.Channel).ServerReflectionInfo();
        using AsyncDuplexStreamingCall<Reflection1Alpha.ServerReflectionRequest, Reflection1Alpha.ServerReflectionResponse> older =
            new Reflection1Alpha.ServerReflection.ServerReflectionClient(server.Channel).ServerReflectionInfo();

        await current.RequestStream.WriteAsync(new() { FileContainingSymbol = Service });
        await older.RequestStream.WriteAsync(new() { ListServices = "" });
        await Task.WhenAll(current.ResponseStream.MoveNext(), older.ResponseStream.MoveNext());

        FileDescriptorProto file = FileDescriptorProto.Parser.ParseFrom(current.ResponseStream.Current.FileDescriptorResponse.FileDescriptorProto[0]);
        Assert.Equal(["Solve", "StreamFrames"], file.Service[0].Method.Select(method => method.Name));
        Assert.Contains(older.ResponseStream.Current.ListServicesResponse.Service, service => service.Name == Service);
    }

    [Fact]
    public async Task ShutdownAnswersWhatWasReceivedAndEndsEveryStreamUnavailable()
    {
        FakeTimeProvider clock = new();
        using SolveGate gate = new();
        await using TestServer server = await TestServer.StartAsync(beforeSolve: gate.BeforeSolve, clock: clock);
        using TestStream idle = server.OpenStream();
        using TestStream busy = server.OpenStream();
        using AsyncServerStreamingCall<HealthCheckResponse> watch = new Health.HealthClient(server.Channel).Watch(new HealthCheckRequest());
        await Task.WhenAll(idle.SolveAsync(Frames.Good()), watch.ResponseStream.MoveNext());
        await busy.SendAsync(SolveGate.Held(Frames.Good(1)), Frames.Good(2), Frames.Good(3, "other"));
        await busy.ReceiveAsync();

        // The held solve ends only when the grace period does.
        ValueTask stopping = server.Server.DisposeAsync();
        Assert.Equal(StatusCode.Unavailable, await idle.FailureAsync());
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await server.Http.GetAsync("readyz")).StatusCode);
        Assert.Equal(StatusCode.Unavailable, (await Assert.ThrowsAsync<RpcException>(() => server.SolveAsync(Frames.Good()))).StatusCode);
        clock.Advance(TimeSpan.FromSeconds(1));

        Assert.True(await watch.ResponseStream.MoveNext());
        Assert.Equal(ServingStatus.NotServing, watch.ResponseStream.Current.Status);
        Assert.All([await busy.ReceiveAsync(), await busy.ReceiveAsync()], result => Assert.Single(result.Precoders));
        Assert.Equal(StatusCode.Unavailable, await busy.FailureAsync());
        await stopping;
    }
}
