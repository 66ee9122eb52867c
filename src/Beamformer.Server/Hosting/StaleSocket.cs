using System.Net.Sockets;

namespace Beamformer.Server.Hosting;

/// <summary>A server that is killed outright leaves its Unix socket's file behind, which would stop every restart.</summary>
internal static class StaleSocket
{
    // What opening a socket as a file fails with: ENXIO on Linux, EOPNOTSUPP on macOS.
    private const int NoSuchDevice = 6;
    private const int NotSupported = 102;

    /// <summary>Leaves a socket that somebody listens on, and any other kind of file, for the bind to fail on.</summary>
    public static void Remove(UnixDomainSocketEndPoint endPoint)
    {
        string path = endPoint.ToString();
        if (File.Exists(path) && IsSocket(path) && IsRefused(endPoint))
        {
            File.Delete(path);
        }
    }

    private static bool IsSocket(string path)
    {
        try
        {
            File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
            return false;
        }
        catch (IOException error)
        {
            return error.HResult is NoSuchDevice or NotSupported;
        }
    }

    private static bool IsRefused(UnixDomainSocketEndPoint endPoint)
    {
        // Not blocking, because a live server whose backlog is full would hold the start up.
        using Socket probe = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified) { Blocking = false };
        try
        {
            probe.Connect(endPoint);
            return false;
        }
        catch (SocketException error)
        {
            return error.SocketErrorCode == SocketError.ConnectionRefused;
        }
    }
}
