using System.Numerics;
using CsCheck;

namespace Beamformer.Client.Tests;

public sealed class MatrixPackingTests
{
    [Theory]
    [InlineData(Encoding.Complex64, "0000803F000000C0")]
    [InlineData(Encoding.Complex128, "000000000000F03F00000000000000C0")]
    [InlineData(Encoding.Int16, "00400180")]
    public void PacksLittleEndianWithTheRealPartFirst(Encoding encoding, string bytes) =>
        Assert.Equal(bytes, Convert.ToHexString(MatrixPacking.Pack(1, 1, [new Complex(1, -2)], encoding).Data.Span));

    [Theory]
    [InlineData(Encoding.Unspecified, 1e-7)]
    [InlineData(Encoding.Complex64, 1e-7)]
    [InlineData(Encoding.Complex128, 0)]
    [InlineData(Encoding.Int16, 2.2e-5)]
    public void EntriesSurviveToThePrecisionOfTheEncoding(Encoding encoding, double precision) =>
        Gen.Select(Gen.Int[-999, 999], Gen.Int[-999, 999], (real, imaginary) => new Complex(real, imaginary) * 1.7e-9).Array[6].SampleSeeded(
            entries =>
            {
                Complex[] back = MatrixPacking.Unpack(MatrixPacking.Pack(2, 3, entries, encoding));
                Assert.Equal(entries, back, (a, b) => (a - b).Magnitude <= precision * entries.Max(entry => entry.Magnitude));
            });

    [Fact]
    public void UnpacksValues() =>
        Assert.Equal([new Complex(1, 2), new Complex(3, 4)], MatrixPacking.Unpack(new ComplexMatrix { Rows = 2, Columns = 1, Values = { 1, 2, 3, 4 } }));

    [Fact]
    public void ZerosGetAUsableScale() => Assert.Equal(1, MatrixPacking.Pack(1, 1, [Complex.Zero], Encoding.Int16).Scale);

    [Fact]
    public void RefusesWhatDoesNotFit()
    {
        Assert.Throws<ArgumentException>(() => MatrixPacking.Pack(2, 2, [Complex.One]));
        Assert.Throws<ArgumentException>(() => MatrixPacking.Pack(1, 1, [1e39]));
        Assert.Throws<ArgumentException>(() => MatrixPacking.Pack(1, 1, [Complex.NaN], Encoding.Int16));
        Assert.Throws<ArgumentException>(() => MatrixPacking.Pack(1, 1, [Complex.One], (Encoding)9));
        Assert.Throws<ArgumentException>(() => MatrixPacking.Unpack(new ComplexMatrix { Rows = 1u << 31, Columns = 1u << 31 }));
    }
}
