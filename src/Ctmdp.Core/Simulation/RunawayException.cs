namespace Ctmdp;

/// <summary>A run has passed the limit on its events. That may be the scheduler's doing, and not the model's.</summary>
internal sealed class RunawayException(string message) : ModelException(message);
