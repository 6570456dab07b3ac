namespace Ctmdp;

/// <summary>A race whose end has not been drawn yet.</summary>
/// <param name="Rates">Each transition's rate. Null if they change with time, so that they are not known yet.</param>
/// <param name="Total">The sum of the rates, or else a ceiling of it.</param>
/// <param name="End">When the race is broken off.</param>
/// <param name="IsInstant">Whether the rates are weights of transitions that take no time.</param>
internal readonly record struct OpenRace(double[]? Rates, double Total, double End, bool IsInstant);
