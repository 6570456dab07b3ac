namespace Ctmdp.Tests;

/// <summary>The slowest cases run only where CTMDP_LONG_TESTS is set, as it is in CI.</summary>
public static class LongTests
{
    public static bool AreOn { get; } = Environment.GetEnvironmentVariable("CTMDP_LONG_TESTS") is not null;
}

/// <summary>A fact that runs only with the long tests.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class LongFactAttribute : FactAttribute
{
    public LongFactAttribute() => Skip = LongTests.AreOn ? null : "It takes long. Set CTMDP_LONG_TESTS=1 to run it.";
}

/// <summary>A property of which only the long tests try all cases. The others try a quarter as many.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class SlowPropertyAttribute : PropertyAttribute
{
    private const int Saving = 4;

    public SlowPropertyAttribute(int cases)
    {
        Cases = cases;
        MaxTest = LongTests.AreOn ? cases : cases / Saving;
    }

    public int Cases { get; }
}
