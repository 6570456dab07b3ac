namespace Ctmdp.Engine;

/// <summary>
/// The part of each event that depends on the system. Arguments named lanes are sets, one bit for each lane.
/// </summary>
internal abstract class Dynamics
{
    /// <summary>Stands for an action where the lanes are not known to have chosen the same one.</summary>
    public const int NoCommonAction = -1;

    /// <summary>Puts a lane in the initial state of a run.</summary>
    public abstract void Start(int lane, Seed seed, long run);

    /// <summary>
    /// Fills the rows of verdicts, enabled actions and decisions, and those that the scheduler reads.
    /// </summary>
    public abstract void Look(ulong lanes);

    /// <summary>
    /// The same with only what one action needs, if that is quicker. Otherwise it does nothing and returns false.
    /// </summary>
    public virtual bool TryLookUnder(int action) => false;

    /// <summary>
    /// Fills a control's rows of allowed values and of decisions, once the earlier controls have been chosen.
    /// </summary>
    public abstract void FindAllowed(int control, ulong lanes);

    /// <summary>
    /// Fills the rows of delays and rewards, under the chosen actions. If all lanes are known to have chosen the same
    /// one, it is given; otherwise <see cref="NoCommonAction"/>.
    /// </summary>
    public abstract void Wait(ulong lanes, int common);

    /// <summary>Moves the runs that go on to their next state.</summary>
    public abstract void Jump(ulong lanes);

    /// <inheritdoc cref="Walker.Release"/>
    public virtual void Release() { }
}
