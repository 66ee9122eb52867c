using System.Numerics;
using Beamformer.Client;
using Beamformer.V1;

namespace Beamformer.Cli;

/// <summary>Gives each axis of an array its meaning, and cuts the array into frames.</summary>
internal sealed class ChannelAxes
{
    private const string Frames = "frames", Subbands = "subbands", Users = "users", Antennas = "antennas";

    private readonly NumberArray _array;
    private readonly string[] _names;

    public ChannelAxes(NumberArray array, string? order)
    {
        _array = array;
        _names = order?.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries) ?? array.Shape.Length switch
        {
            0 => [],
            1 => [Antennas],
            2 => [Users, Antennas],
            3 => array.StacksLast ? [Users, Antennas, Frames] : [Frames, Users, Antennas],
            _ => throw ToolException.BadInput($"found an array of {NumberArray.Describe(array.Shape)}; expected at most three axes, or four named with --axes, such as frames,subbands,users,antennas."),
        };
        if (_names.Length != array.Shape.Length || _names.Intersect([Frames, Subbands, Users, Antennas]).Count() != _names.Length)
        {
            throw ToolException.BadInput(
                $"--axes: found '{order}'; expected a different one of users, antennas, frames and subbands for each axis of the {NumberArray.Describe(array.Shape)} array, with commas between.");
        }

        int wrong = Array.FindIndex(array.Entries, entry => !Complex.IsFinite(entry));
        if (wrong >= 0)
        {
            IEnumerable<string> place = _names.Select(name => $"{name[..^1]} {wrong / Stride(name) % Length(name)}");
            Complex entry = array.Entries[wrong];
            throw ToolException.BadInput($"found {(double.IsFinite(entry.Real) ? entry.Imaginary : entry.Real)} at {string.Join(", ", place)}, counting from 0; expected a finite channel.");
        }
    }

    public int FrameCount => Length(Frames);

    public bool HasFrames => _names.Contains(Frames);

    public bool HasSubbands => _names.Contains(Subbands);

    /// <summary>In the file's own order, such as "4 users x 8 antennas".</summary>
    public override string ToString() =>
        string.Join(" x ", new[] { Users, Antennas }.Except(_names).Concat(_names).Select(name => ScenarioText.Count(Length(name), name[..^1])));

    public Frame Cut(int index, bool conjugate)
    {
        (int users, int antennas, int userStride, int antennaStride) = (Length(Users), Length(Antennas), Stride(Users), Stride(Antennas));
        Frame frame = new() { FrameId = (ulong)index };
        Complex[] entries = new Complex[users * antennas];
        for (int subband = 0; subband < Length(Subbands); subband++)
        {
            int start = (index * Stride(Frames)) + (subband * Stride(Subbands));
            for (int place = 0; place < entries.Length; place++)
            {
                Complex entry = _array.Entries[start + (place / antennas * userStride) + (place % antennas * antennaStride)];
                entries[place] = conjugate ? Complex.Conjugate(entry) : entry;
            }

            frame.Channels.Add(MatrixPacking.Pack(users, antennas, entries, Encoding.Complex128));
        }

        return frame;
    }

    private int Length(string name) => Array.IndexOf(_names, name) is >= 0 and int axis ? _array.Shape[axis] : 1;

    private int Stride(string name) => Array.IndexOf(_names, name) is >= 0 and int axis ? _array.Stride(axis) : 0;
}
