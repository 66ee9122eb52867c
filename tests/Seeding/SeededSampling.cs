namespace CsCheck;

/// <summary>Compiled into every test project. CsCheck's own seed fixes only the first case; this fixes them all.</summary>
internal static class SeededSampling
{
    public static void SampleSeeded<T>(this Gen<T> generator, Action<T> assert, int cases = 100)
    {
        for (uint index = 0; index < cases; index++)
        {
            generator.Sample(assert, seed: new PCG(1, (index + 1) * 0x9E3779B97F4A7C15).ToString(), iter: 1, threads: 1);
        }
    }
}
