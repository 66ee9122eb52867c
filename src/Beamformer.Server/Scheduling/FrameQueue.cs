using Beamformer.Server.Wire;
using Grpc.Core;

namespace Beamformer.Server.Scheduling;

/// <summary>
/// The order of one stream's frames: one at a time within a cell, side by side across cells. Not thread-safe.
/// The lists are short, so a scan is cheaper than an index by cell.
/// </summary>
internal sealed class FrameQueue(Lane realTimeLane)
{
    private static readonly Refusal Superseded = new(StatusCode.Aborted, "options.skip_if_superseded: a newer frame of this cell was waiting.");

    private readonly List<FrameJob> _waiting = [];
    private readonly List<FrameJob> _running = [];
    private readonly Queue<FrameJob> _answered = new();
    private int _runningRealTime;

    public void Add(FrameJob job) => _waiting.Add(job);

    public void MarkAnswered(FrameJob job)
    {
        _running.Remove(job);
        _runningRealTime -= job.Lane == realTimeLane ? 1 : 0;
        _answered.Enqueue(job);
    }

    public FrameJob? TakeAnswered() => _answered.TryDequeue(out FrameJob? job) ? job : null;

    /// <summary>For a frame that waited in its lane: answers it if a newer one of its cell has come meanwhile.</summary>
    public bool TrySupersede(FrameJob job)
    {
        bool superseded = HasSameCell(_waiting, 0, job);
        if (superseded)
        {
            job.LeaveLane(Superseded);
            MarkAnswered(job);
        }

        return superseded;
    }

    /// <summary>The oldest frame, of any cell or of this one, that may start now. Frames that are shed on the way are answered at once, without waiting for a worker.</summary>
    public FrameJob? TakeRunnable(string? cell = null)
    {
        // One place in the lane for each worker is enough to use every core, and keeps other streams' wait short.
        for (int index = 0; index < _waiting.Count && _runningRealTime < realTimeLane.Workers;)
        {
            FrameJob job = _waiting[index];
            if ((cell is not null && job.Frame.Fields.CellId != cell) || HasSameCell(_running, 0, job))
            {
                index++;
                continue;
            }

            _waiting.RemoveAt(index);
            if (job.Frame.Options.SkipIfSuperseded && HasSameCell(_waiting, index, job))
            {
                job.Shed(Superseded);
            }
            else if (job.TryEnterLane())
            {
                _running.Add(job);
                _runningRealTime += job.Lane == realTimeLane ? 1 : 0;
                return job;
            }

            _answered.Enqueue(job);
        }

        return null;
    }

    private static bool HasSameCell(List<FrameJob> jobs, int start, FrameJob job)
    {
        for (int index = start; index < jobs.Count; index++)
        {
            if (jobs[index].Frame.Fields.CellId == job.Frame.Fields.CellId)
            {
                return true;
            }
        }

        return false;
    }
}
