using Beamformer.Server.Scheduling;
using Beamformer.Server.Wire;
using Beamformer.V1;
using Grpc.AspNetCore.Server.Model;
using Grpc.Core;

namespace Beamformer.Server.Endpoints;

/// <summary>Binds the contract's methods with the server's own marshallers, in place of the generated ones.</summary>
internal sealed class PrecodingMethods(Engine engine) : IServiceMethodProvider<PrecodingEndpoint>
{
    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<PrecodingEndpoint> context)
    {
        Marshaller<ReceivedFrame> frames = new((_, _) => throw new NotSupportedException("A server sends no frames."), Receive);
        Marshaller<Reply> replies = new((reply, output) => reply.Send(output), _ => throw new NotSupportedException("A server receives no results."));
        string service = PrecodingService.Descriptor.FullName;
        context.AddUnaryMethod(
            new Method<ReceivedFrame, Reply>(MethodType.Unary, service, nameof(PrecodingService.PrecodingServiceBase.Solve), frames, replies),
            [],
            (endpoint, frame, call) => endpoint.SolveAsync(frame, call));
        context.AddDuplexStreamingMethod(
            new Method<ReceivedFrame, Reply>(MethodType.DuplexStreaming, service, nameof(PrecodingService.PrecodingServiceBase.StreamFrames), frames, replies),
            [],
            (endpoint, input, output, call) => endpoint.StreamFramesAsync(input, output, call));
    }

    private ReceivedFrame Receive(DeserializationContext input) =>
        new(input.PayloadAsReadOnlySequence(), engine.Clock.GetTimestamp(), engine.Buffers, engine.Settings);
}
