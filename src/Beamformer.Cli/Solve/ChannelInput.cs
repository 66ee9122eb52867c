using Beamformer.V1;

namespace Beamformer.Cli;

/// <summary>A file's frames, cut one at a time, and how the file was understood.</summary>
internal sealed record ChannelInput(string Source, string Shape, int Count, Func<int, Frame> Frame, bool IsTrace, bool HasSubbands)
{
    /// <summary>Whether the weights of these frames, once completed, will differ in shape. Frames in JSON can.</summary>
    public bool Varies(Func<int, Frame> completed) => Enumerable.Range(0, Count).Select(completed)
        .Select(frame => (frame.Channels.Count, frame.Channels[0].Columns, Beams(frame))).Distinct().Skip(1).Any();

    private static long Beams(Frame frame) =>
        (frame.Groups.Count > 0 ? frame.Groups.Distinct().LongCount() : frame.Channels[0].Rows) + (frame.Rates() is { RateSplitting: true } ? 1 : 0);
}
