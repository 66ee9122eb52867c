using Beamformer.V1;
using Google.Protobuf;
using Grpc.Core;

namespace Beamformer.Benchmarks;

/// <summary>The least that a gRPC server can do: read each frame, and send a ready-made result of the size that a real one has.</summary>
internal sealed class EchoService : PrecodingService.PrecodingServiceBase
{
    /// <summary>Every frame of a stream is taken to have the shape of its first.</summary>
    public override async Task StreamFrames(IAsyncStreamReader<Frame> requestStream, IServerStreamWriter<FrameResult> responseStream, ServerCallContext context)
    {
        FrameResult? result = null;
        while (await requestStream.MoveNext(CancellationToken.None))
        {
            result ??= Blank(requestStream.Current);
            result.FrameId = requestStream.Current.FrameId;
            await responseStream.WriteAsync(result);
        }
    }

    private static FrameResult Blank(Frame frame)
    {
        (uint users, uint antennas) = (frame.Channels[0].Rows, frame.Channels[0].Columns);
        uint beams = frame.Groups.Count == 0 ? users : (uint)frame.Groups.Distinct().Count();
        Precoder precoder = new()
        {
            Weights = new ComplexMatrix { Rows = antennas, Columns = beams, Data = ByteString.CopyFrom(new byte[8 * antennas * beams]) },
            SinrDb = { new float[users] },
            TotalPower = 1,
            Objective = 1,
        };
        return new FrameResult { CellId = frame.CellId, Precoders = { Enumerable.Repeat(precoder, frame.Channels.Count) }, Timing = new Timing() };
    }
}
