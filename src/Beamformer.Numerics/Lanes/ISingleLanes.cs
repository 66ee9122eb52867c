namespace Beamformer.Numerics;

/// <summary>One register of floats. A kernel is written once against this, and compiled for each width.</summary>
internal unsafe interface ISingleLanes<TSelf> : IRegister<TSelf, float>
    where TSelf : struct, ISingleLanes<TSelf>
{
    static abstract TSelf operator -(TSelf value);

    /// <summary>This and the next three treat each lane as 32 bits.</summary>
    static abstract TSelf operator &(TSelf left, TSelf right);

    static abstract TSelf operator |(TSelf left, TSelf right);

    static abstract TSelf operator <<(TSelf value, int bits);

    static abstract TSelf operator >>>(TSelf value, int bits);

    static abstract TSelf Load(short* source);

    static abstract TSelf Abs(TSelf value);

    /// <summary>To the nearest integer, and to the even one from halfway.</summary>
    static abstract TSelf Round(TSelf value);

    static abstract TSelf Truncate(TSelf value);

    /// <summary>Takes whole numbers, and gives each lane the bits of its number in two's complement.</summary>
    static abstract TSelf ToIntegerBits(TSelf value);

    /// <summary>Swaps the byte order within each lane.</summary>
    static abstract TSelf ReverseBytes(TSelf value);

    /// <summary>The natural logarithm.</summary>
    static abstract TSelf Log(TSelf value);

    static abstract TSelf Exp(TSelf value);

    /// <summary>Lane i is taken from the first register if bit i is set.</summary>
    static abstract TSelf Select(uint mask, TSelf then, TSelf otherwise);

    /// <summary>Bit i is set where lane i of the left is less than that of the right, so never for NaN.</summary>
    static abstract uint LessMask(TSelf left, TSelf right);

    /// <summary>The lower halves of the two registers, a lane of each in turn.</summary>
    static abstract TSelf InterleaveLower(TSelf first, TSelf second);

    /// <summary>The upper halves of the two registers, a lane of each in turn.</summary>
    static abstract TSelf InterleaveUpper(TSelf first, TSelf second);
}
