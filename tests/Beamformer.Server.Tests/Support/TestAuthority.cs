using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Beamformer.Server.Tests.Support;

/// <summary>A private authority with a root and an intermediate, which writes PEM files as an operator would get them.</summary>
internal sealed class TestAuthority : IDisposable
{
    public const string ServerUse = "1.3.6.1.5.5.7.3.1", ClientUse = "1.3.6.1.5.5.7.3.2";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();
    private readonly X509Certificate2 _intermediate;

    /// <summary>Every authority has the same names, so only keys tell them apart.</summary>
    public TestAuthority()
    {
        using X509Certificate2 root = Sign("root", null, 30, request => request.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority()));
        _intermediate = Sign("intermediate", root, 20, request => request.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority()));
        RootPath = Write(root.ExportCertificatePem());
    }

    public string RootPath { get; }

    /// <summary>A certificate for the name localhost alone, followed by the intermediate, and its key.</summary>
    public (string Certificate, string Key) Issue(string use, int daysLeft = 1)
    {
        SubjectAlternativeNameBuilder names = new();
        names.AddDnsName("localhost");
        using X509Certificate2 leaf = Sign("leaf", _intermediate, daysLeft, request =>
        {
            request.Add(names.Build());
            request.Add(new X509EnhancedKeyUsageExtension([new Oid(use)], critical: false));
        });
        using ECDsa key = leaf.GetECDsaPrivateKey()!;
        return (Write($"{leaf.ExportCertificatePem()}\n{_intermediate.ExportCertificatePem()}"), Write(key.ExportPkcs8PrivateKeyPem()));
    }

    public string Write(string text)
    {
        string path = Path.Combine(_folder.FullName, Path.GetRandomFileName());
        File.WriteAllText(path, text);
        return path;
    }

    public void Dispose()
    {
        _intermediate.Dispose();
        _folder.Delete(recursive: true);
    }

    private static X509Certificate2 Sign(string name, X509Certificate2? issuer, int daysLeft, Action<ICollection<X509Extension>> extend)
    {
        using ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = new($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        extend(request.CertificateExtensions);
        (DateTimeOffset start, DateTimeOffset end) = (DateTimeOffset.UtcNow.AddDays(-5), DateTimeOffset.UtcNow.AddDays(daysLeft));
        if (issuer is null)
        {
            return request.CreateSelfSigned(start, end);
        }

        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromCertificate(issuer, includeKeyIdentifier: true, includeIssuerAndSerial: false));
        using X509Certificate2 signed = request.Create(issuer, start, end, RandomNumberGenerator.GetBytes(8));
        return signed.CopyWithPrivateKey(key);
    }
}
