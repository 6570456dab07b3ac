namespace Ctmdp;

/// <summary>The shape of an axis's kernels.</summary>
internal enum AxisKind
{
    /// <summary>Bell curves, all of which are positive everywhere.</summary>
    Gaussian,

    /// <summary>Kernel j is 1 where the value is j, and 0 elsewhere.</summary>
    Unordered,

    /// <summary>Hat functions, whose last segment goes on past the last centre.</summary>
    Linear,
}
