namespace Beamformer.Precoding.Tests;

/// <summary>A clock that moves one microsecond each time it is read, so that a budget is a repeatable amount of work.</summary>
internal sealed class SteppingClock : TimeProvider
{
    public long Now { get; private set; }

    public override long TimestampFrequency => 1_000_000;

    public override long GetTimestamp() => ++Now;

    public SolveOptions Budget(long microseconds) => new() { Deadline = new Deadline(this, Now + microseconds) };
}
