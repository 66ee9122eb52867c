using Beamformer.V1;
using Google.Protobuf.Collections;

namespace Beamformer.Cli;

/// <summary>The contract's conventions for a frame's lists.</summary>
internal static class FrameLists
{
    /// <summary>Null leaves the list as it is.</summary>
    public static void Replace<T>(this RepeatedField<T> list, IEnumerable<T>? values)
    {
        if (values is not null)
        {
            list.Clear();
            list.AddRange(values);
        }
    }

    /// <summary>From a list of one value for each, or of one for all.</summary>
    public static double For(this RepeatedField<double> list, int index) => list[list.Count == 1 ? 0 : index];

    /// <summary>Each user's column of the weights.</summary>
    public static int[] Beams(this Frame frame)
    {
        List<uint> labels = [.. frame.Groups.Distinct().Order()];
        return labels.Count == 0 ? [.. Enumerable.Range(0, (int)frame.Channels[0].Rows)] : [.. frame.Groups.Select(label => labels.BinarySearch(label))];
    }

    /// <summary>Null unless the objective is about rates.</summary>
    public static SumRate? Rates(this Frame frame) => frame.SumRate ?? frame.EnergyEfficiency?.Rates;
}
