using Beamformer.Server.Pooling;
using Beamformer.Server.Wire;
using Google.Protobuf;

namespace Beamformer.Server.Tests.Wire;

public sealed class MatrixCheckTests
{
    private static readonly Action<ComplexMatrix>[] Faults =
    [
        matrix => matrix.Rows++,
        matrix => matrix.Columns++,
        matrix => matrix.Encoding = Encoding.Complex128,
        matrix => matrix.MantissaBits = 9,
        matrix => matrix.Values.Add(1),
        matrix => matrix.Data = ByteString.CopyFrom(1, 2, 3),
        matrix => matrix.Shared = new SharedBytes { File = "other" },
    ];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ASubbandThatDiffersFromThoseBeforeItInOneFieldIsChecked(bool isShared) => Assert.All(Faults, spoil =>
    {
        Frame frame = Frames.Good(subbands: 4);
        foreach (ComplexMatrix channel in isShared ? frame.Channels : [])
        {
            channel.Shared = new SharedBytes { File = "channels", Length = (ulong)channel.Data.Length };
            channel.Data = ByteString.Empty;
        }

        Assert.Null(Check(frame));
        spoil(frame.Channels[2]);
        Assert.StartsWith("channels[2]", Check(frame)?.Message, StringComparison.Ordinal);
    });

    private static Refusal? Check(Frame frame)
    {
        byte[] bytes = frame.ToByteArray();
        ReceivedFrame received = new(bytes, bytes.Length, 0, new BufferPool(0), new ServerSettings());
        return MatrixChecks.Check(received.Matrices.Channels);
    }
}
