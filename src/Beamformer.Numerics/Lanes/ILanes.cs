namespace Beamformer.Numerics;

/// <summary>One register of doubles. A kernel is written once against this, and compiled for each width.</summary>
internal unsafe interface ILanes<TSelf> : IRegister<TSelf, double>
    where TSelf : struct, ILanes<TSelf>
{
    static abstract TSelf Load(float* source);

    static abstract TSelf IfEqual(TSelf left, TSelf right, TSelf then, TSelf otherwise);

    static abstract bool AnyLess(TSelf left, TSelf right);

    void Store(float* destination);
}
