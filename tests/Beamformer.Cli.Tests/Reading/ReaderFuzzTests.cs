using System.Numerics;
using System.Text;
using CsCheck;

namespace Beamformer.Cli.Tests;

public sealed class ReaderFuzzTests
{
    private const int Cases = 600;

    private static readonly Gen<byte> Awkward = Gen.OneOf(Gen.Byte, Pick<byte>([0, 1, 0x7F, 0x80, 0xFF, .. "\",;\n (){}[]9e-j"u8]));

    [Theory]
    [InlineData("numpy-double.npy")]
    [InlineData("numpy-version-2.npy")]
    [InlineData("numpy-archive.npz")]
    [InlineData("scipy-plain.mat")]
    [InlineData("scipy-integers.mat")]
    [InlineData("octave-v7.mat")]
    [InlineData("h5py-v73.mat")]
    [InlineData("octave.csv")]
    [InlineData("python-utf16.csv")]
    public void ADamagedFileIsReadOrRefused(string name) => Damage(Fixture.Bytes(name));

    [Fact]
    public void ADamagedFrameIsReadOrRefused() => Damage(
        [.. """{"frame_id": "7", "channels": [{"rows": 1, "columns": 1, "data": "AACAPwAAAAA=", "encoding": 1}], "groups": [0], "options": {"algorithm": "ALGORITHM_RZF", "certify": true}}"""u8]);

    [Fact]
    public void AnyJumbleOfCellsIsReadOrRefused() =>
        Pick("1", "0", "2.5", "i", "-", ",", ",", ";", "\n", "\n", " ", "\t", "\"", "'", "user", "re", "im", "(1+2j)", "#").Array[0, 16]
            .SampleSeeded(pieces => AssertReadOrRefused(Encoding.UTF8.GetBytes(string.Concat(pieces))), 5 * Cases);

    [Theory]
    [InlineData(".npy")]
    [InlineData(".mat")]
    [InlineData(".csv")]
    public void WrittenWeightsReadBackExactly(string extension)
    {
        Gen<Complex> entry = Gen.Select(Gen.Double.Where(double.IsFinite), Gen.Double[-1, 1], (real, imaginary) => new Complex(real, imaginary));
        Gen.Select(Gen.Int[1, 3], Gen.Int[1, 4], Gen.Int[1, 4], entry.Array[48]).SampleSeeded(drawn =>
        {
            (int frames, int rows, int columns, Complex[] entries) = drawn;
            Complex[][] matrices = [.. entries.Chunk(rows * columns).Take(frames)];
            using MemoryStream file = new();
            new WeightWriter(matrices, [frames], rows, columns).Write(file, extension);

            Assert.Equal(matrices.SelectMany(matrix => matrix), Fixture.Frames(file.ToArray()).SelectMany(matrix => matrix));
        });
    }

    private static Gen<T> Pick<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);

    private static void Damage(byte[] whole) => Gen.Select(Gen.Int[0, whole.Length - 1], Awkward).Array[1, 4].SampleSeeded(
        changes =>
        {
            byte[] bytes = [.. whole];
            foreach ((int place, byte value) in changes)
            {
                bytes[place] = value;
            }

            AssertReadOrRefused(bytes);
        },
        Cases);

    private static void AssertReadOrRefused(byte[] bytes)
    {
        try
        {
            ChannelFile file = ChannelFile.Parse(bytes, null);
            Assert.True(file.Array is { } array ? array.Entries.Length > 0 && array.Entries.Length == array.Shape.Aggregate(1, (a, b) => a * b) : file.Frames.Count > 0);
        }
        catch (InvalidDataException refusal)
        {
            Assert.NotEmpty(refusal.Message);
        }
    }
}
