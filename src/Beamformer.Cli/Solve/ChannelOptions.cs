using System.CommandLine;
using Beamformer.V1;

namespace Beamformer.Cli;

/// <summary>The channel file, and the options that say how to read it.</summary>
internal sealed class ChannelOptions
{
    private const int MostFrames = 1_000_000;

    private readonly Option<string> _variable = new("--variable") { Description = "The variable to take from a .mat or .npz file.", HelpName = "name" };
    private readonly Option<bool> _conjugate = new("--conjugate") { Description = "The file holds the papers' h, and a user receives h^H w." };
    private readonly Option<string> _axes = new("--axes")
    {
        Description = "The array's axes in order, from users, antennas, frames and subbands. [default: users,antennas, with frames first for NumPy and last for MATLAB]",
        HelpName = "name,...",
    };

    public Argument<string> File { get; } = new("file") { Description = "The channel: .npy, .npz, .mat, CSV, or frames in protobuf JSON." };

    public IEnumerable<Option> All => [_variable, _axes, _conjugate];

    public ChannelInput Read(ParseResult parsed)
    {
        (string path, string? order, bool conjugate) = (parsed.GetRequiredValue(File), parsed.GetValue(_axes), parsed.GetValue(_conjugate));
        ChannelFile file = ChannelFile.Read(path, parsed.GetValue(_variable));
        if (file.Array is not { } array)
        {
            return order is null && !conjugate
                ? OfFrames(Printable.Of(path), file.Frames)
                : throw ToolException.BadInput("--axes and --conjugate are for arrays; a frame in JSON is always users x antennas, with y = H w.");
        }

        ChannelAxes axes = new(array, order);
        return axes.FrameCount > MostFrames
            ? throw ToolException.BadInput($"found {axes}; expected at most {MostFrames:N0} frames.")
            : new ChannelInput(
                Printable.Of(path) + (array.Remark.Length > 0 ? $", {array.Remark}" : ""),
                $"{axes}, {(conjugate ? "y = h^H w" : "y = H w")}",
                axes.FrameCount,
                index => axes.Cut(index, conjugate),
                axes.HasFrames,
                axes.HasSubbands);
    }

    private static ChannelInput OfFrames(string source, IReadOnlyList<Frame> frames)
    {
        string Axis(Func<Frame, long> length, string noun) =>
            (frames.Min(length), frames.Max(length)) is (long least, long most) && least < most ? $"{least} to {most} {noun}s" : $"{least} {noun}{(least == 1 ? "" : "s")}";

        (bool trace, bool subbands) = (frames.Count > 1, frames.Any(frame => frame.Channels.Count > 1));
        string shape = (trace ? $"{frames.Count:N0} frames x " : "")
            + (subbands ? $"{Axis(frame => frame.Channels.Count, "subband")} x " : "")
            + $"{Axis(frame => frame.Channels[0].Rows, "user")} x {Axis(frame => frame.Channels[0].Columns, "antenna")}, y = H w";
        return new ChannelInput(source, shape, frames.Count, index => frames[index].Clone(), trace, subbands);
    }
}
