using Beamformer.Server.Wire;
using Grpc.Core;

namespace Beamformer.Server.Scheduling;

/// <summary>A call of one frame.</summary>
internal sealed class UnaryCall(Engine engine, ServerCallContext context, CancellationToken hurry) : Call(engine, context, hurry)
{
    private readonly TaskCompletionSource<Reply> _reply = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task<Reply> SolveAsync(ReceivedFrame frame)
    {
        FrameJob job = new(frame, this);
        if (!job.TryEnterLane())
        {
            return Task.FromResult(job.Reply);
        }

        job.Lane.Run(job);
        return _reply.Task;
    }

    public override FrameJob? Deliver(FrameJob job)
    {
        _reply.SetResult(job.Reply);
        return null;
    }
}
