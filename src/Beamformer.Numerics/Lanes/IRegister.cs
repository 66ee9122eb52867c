namespace Beamformer.Numerics;

/// <summary>What a register offers in either precision.</summary>
internal unsafe interface IRegister<TSelf, TNumber>
    where TSelf : struct, IRegister<TSelf, TNumber>
    where TNumber : unmanaged
{
    static abstract int Count { get; }

    /// <summary>The machine has 32 registers of this width, and not 16.</summary>
    static abstract bool HasManyRegisters { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator /(TSelf left, TSelf right);

    static abstract TSelf Of(TNumber value);

    static abstract TSelf Load(TNumber* source);

    /// <summary>sum + left × right.</summary>
    static abstract TSelf AddProduct(TSelf sum, TSelf left, TSelf right);

    /// <summary>sum += left × right. Only in this form does the JIT keep a running sum in one register, with no copies.</summary>
    static abstract void Accumulate(ref TSelf sum, TSelf left, TSelf right);

    /// <summary>sum − left × right.</summary>
    static abstract TSelf SubtractProduct(TSelf sum, TSelf left, TSelf right);

    static abstract TSelf Sqrt(TSelf value);

    /// <summary>Unspecified for NaN, as is <see cref="Max"/>.</summary>
    static abstract TSelf Min(TSelf left, TSelf right);

    static abstract TSelf Max(TSelf left, TSelf right);

    static abstract TSelf IfLess(TSelf left, TSelf right, TSelf then, TSelf otherwise);

    /// <summary>Lanes 0, 2, 4… of the two registers laid end to end.</summary>
    static abstract TSelf Evens(TSelf first, TSelf second);

    /// <summary>Lanes 1, 3, 5… of the two registers laid end to end.</summary>
    static abstract TSelf Odds(TSelf first, TSelf second);

    TNumber Sum();

    void Store(TNumber* destination);
}
