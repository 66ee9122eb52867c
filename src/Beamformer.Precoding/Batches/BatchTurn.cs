namespace Beamformer.Precoding.Batches;

/// <summary>One thread's turn at one batch.</summary>
/// <param name="Index">The batch.</param>
/// <param name="LikelyNext">The batch that the thread will take next if all keep pace. It may be past the last.</param>
/// <param name="Deadline">This batch's share of the time.</param>
internal readonly record struct BatchTurn(int Index, int LikelyNext, Deadline Deadline);
