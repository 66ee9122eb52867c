using Beamformer.Precoding;
using Beamformer.Server.Pooling;
using Beamformer.V1;
using static Google.Protobuf.WireFormat;

namespace Beamformer.Server.Wire;

/// <summary>
/// A frame's three lists of matrices: first as they came, and then, once checked, as the solver takes them.
/// </summary>
internal sealed class FrameMatrices
{
    private PooledList<WireMatrix> _channels;
    private PooledList<WireMatrix> _initialWeights;
    private PooledList<WireMatrix> _soundedChannels;
    private PooledList<WireSounding> _soundings;
    private PooledList<MatrixMemory> _boundMatrices;
    private PooledList<ChannelSounding> _boundSoundings;
    private int _channelsSent;
    private int _initialWeightsSent;
    private int _soundingsSent;

    public ReadOnlySpan<WireMatrix> Channels => _channels.Span;

    public ReadOnlySpan<WireMatrix> InitialWeights => _initialWeights.Span;

    public ReadOnlySpan<WireMatrix> SoundedChannels => _soundedChannels.Span;

    public int Count => _channels.Count + _initialWeights.Count + _soundedChannels.Count;

    /// <summary>The length of all the shared matrices together, or some greater number if that is past any limit.</summary>
    public long SharedBytes { get; private set; }

    public ReadOnlySpan<MatrixMemory> BoundChannels => _boundMatrices.Span[.._channels.Count];

    public ReadOnlySpan<MatrixMemory> BoundInitialWeights => _boundMatrices.Span[_channels.Count..];

    public ReadOnlySpan<ChannelSounding> BoundSoundings => _boundSoundings.Span;

    /// <summary>False if the reader's field is in none of the lists. Matrices past a limit are only counted.</summary>
    public bool TryRead(byte[] buffer, in FieldReader field, ServerSettings limits)
    {
        switch (field.Number, field.Type)
        {
            case (Frame.ChannelsFieldNumber, WireType.LengthDelimited):
                Read(buffer, field, ref _channels, ++_channelsSent <= limits.MaxSubbands);
                return true;
            case (Frame.InitialWeightsFieldNumber, WireType.LengthDelimited):
                Read(buffer, field, ref _initialWeights, ++_initialWeightsSent <= limits.MaxSubbands);
                return true;
            case (Frame.SoundingsFieldNumber, WireType.LengthDelimited):
                Read(buffer, field, ref _soundedChannels, ++_soundingsSent <= limits.MaxFrameSoundings);
                return true;
            default:
                return false;
        }
    }

    public Refusal? CheckCounts(ServerSettings limits)
    {
        int subbands = Math.Max(_channelsSent, _initialWeightsSent);
        if (subbands > limits.MaxSubbands)
        {
            string list = subbands == _channelsSent ? "channels" : "initial_weights";
            return Refusal.PastLimit(list, $"{subbands} subbands", limits.MaxSubbands, nameof(limits.MaxSubbands));
        }

        return _soundingsSent > limits.MaxFrameSoundings
            ? Refusal.PastLimit(
                "soundings", $"{_soundingsSent}", limits.MaxFrameSoundings, nameof(limits.MaxFrameSoundings))
            : null;
    }

    /// <summary>Points the checked matrices at their entries.</summary>
    public void Bind(byte[] buffer, byte[] sharedBuffer)
    {
        _boundMatrices.Reserve(_channels.Count + _initialWeights.Count);
        foreach (ref readonly WireMatrix matrix in Channels)
        {
            _boundMatrices.Add(matrix.ToMemory(buffer, sharedBuffer));
        }

        foreach (ref readonly WireMatrix matrix in InitialWeights)
        {
            _boundMatrices.Add(matrix.ToMemory(buffer, sharedBuffer));
        }

        foreach (ref readonly WireMatrix matrix in SoundedChannels)
        {
            WireSounding sounding = _soundings.Span[matrix.Place.Index];
            _boundSoundings.Add(new ChannelSounding
            {
                UserId = sounding.UserId,
                TimeUs = sounding.TimeUs,
                Channel = matrix.ToMemory(buffer, sharedBuffer),
                ErrorVariance = sounding.ErrorVariance,
                Coherent = sounding.Coherent,
            });
        }
    }

    public void Release()
    {
        _channels.Release();
        _initialWeights.Release();
        _soundedChannels.Release();
        _soundings.Release();
        _boundMatrices.Release();
        _boundSoundings.Release();
    }

    private void Read(byte[] buffer, in FieldReader field, ref PooledList<WireMatrix> list, bool isWithinLimit)
    {
        if (!isWithinLimit)
        {
            return;
        }

        WireMatrix matrix = new() { Place = new MatrixPlace(field.Number, list.Count), SharedStart = SharedBytes };
        if (field.Number == Frame.SoundingsFieldNumber)
        {
            _soundings.Add(WireSounding.Read(buffer, field.Nested, ref matrix));
        }
        else
        {
            matrix.Merge(buffer, field.Nested);
        }

        SharedBytes += int.CreateSaturating(matrix.Shared.Length);
        list.Add(matrix);
    }
}
