namespace Ctmdp;

/// <summary>What a black box does next.</summary>
/// <param name="Delay">
/// The time until the event, from any distribution. Infinity means that nothing more happens.
/// </param>
/// <param name="Next">The hidden state after the event.</param>
/// <param name="Transition">The event's name, for rewards and for runs that are inspected.</param>
public readonly record struct BlackBoxStep<THidden>(double Delay, THidden Next, string Transition = "step");

/// <summary>A system known only through its own step function. The scheduler sees only what it reports.</summary>
public abstract record BlackBox : ControlledSystem
{
    private BlackBox(IEnumerable<Variable> variables, IEnumerable<string> actions)
        : base(variables, actions) => Require.That(Actions.Count > 0, "A black box needs at least one action.");

    /// <summary>
    /// Wraps a simulator. Many runs are under way at once, even on one thread, so the functions must keep all that
    /// they remember in the hidden state, and draw only from the <see cref="Random"/> that they are given.
    /// </summary>
    /// <param name="variables">What it reports. Their initial values are not used.</param>
    /// <param name="actions">The controller's choices.</param>
    /// <param name="start">The hidden state at time 0.</param>
    /// <param name="observe">The value of each variable, in their order.</param>
    /// <param name="step">The next event, from the hidden state, the time and the chosen action.</param>
    /// <param name="isEnabled">
    /// Whether an action can be chosen; by default, always. With none enabled the state holds.
    /// </param>
    public static BlackBox Create<THidden>(
        IEnumerable<Variable> variables,
        IEnumerable<string> actions,
        Func<Random, THidden> start,
        Func<THidden, IEnumerable<int>> observe,
        Func<THidden, double, string, Random, BlackBoxStep<THidden>> step,
        Func<THidden, string, bool>? isEnabled = null
    )
    {
        ArgumentNullException.ThrowIfNull(start);
        ArgumentNullException.ThrowIfNull(observe);
        ArgumentNullException.ThrowIfNull(step);
        return new Typed<THidden>(variables, actions)
        {
            Start = start,
            Observe = observe,
            Step = step,
            IsEnabled = isEnabled,
        };
    }

    /// <summary>
    /// The same box, with a way to copy its hidden state, so that a run can be split in search of a rare event. It is
    /// needed only if the state can be changed in place. A copy must share nothing that a step changes.
    /// </summary>
    public BlackBox WithCopy<THidden>(Func<THidden, THidden> copy)
    {
        ArgumentNullException.ThrowIfNull(copy);
        var typed = this as Typed<THidden>;
        Require.That(
            typed is not null,
            $"The copy function takes {typeof(THidden)}, which is not the type of the box's hidden state."
        );
        return typed with { Copy = copy };
    }

    /// <inheritdoc/>
    public sealed override string ToString() => $"black box that reports {VariableNames}, with the actions {Actions}";

    internal abstract IRun Begin(Random random);

    /// <summary>One run of the box, with the type of its hidden state erased.</summary>
    internal interface IRun
    {
        IEnumerable<int> Observe();

        bool IsEnabled(string action);

        /// <summary>Draws the next event, which <see cref="Commit"/> then makes happen.</summary>
        (double Delay, string Transition) Draw(double time, string action);

        void Commit();

        /// <summary>A run that goes on from the same hidden state, with other random numbers.</summary>
        IRun Fork(Random other);
    }

    private sealed record Typed<THidden> : BlackBox
    {
        public Typed(IEnumerable<Variable> variables, IEnumerable<string> actions)
            : base(variables, actions) { }

        public required Func<Random, THidden> Start { get; init; }

        public required Func<THidden, IEnumerable<int>> Observe { get; init; }

        public required Func<THidden, double, string, Random, BlackBoxStep<THidden>> Step { get; init; }

        public required Func<THidden, string, bool>? IsEnabled { get; init; }

        public Func<THidden, THidden>? Copy { get; init; }

        internal override bool CanFork => Copy is not null || Immutability.Holds(typeof(THidden));

        internal override IRun Begin(Random random) => new TypedRun<THidden>(this, Start(random), random);
    }

    private sealed class TypedRun<THidden>(Typed<THidden> box, THidden start, Random random) : IRun
    {
        private THidden hidden = start;
        private BlackBoxStep<THidden> drawn;

        public IEnumerable<int> Observe() => box.Observe(hidden);

        public bool IsEnabled(string action) => box.IsEnabled?.Invoke(hidden, action) ?? true;

        public (double Delay, string Transition) Draw(double time, string action)
        {
            drawn = box.Step(hidden, time, action, random);
            return (drawn.Delay, drawn.Transition);
        }

        public void Commit() => hidden = drawn.Next;

        public IRun Fork(Random other) =>
            new TypedRun<THidden>(box, box.Copy is { } copy ? copy(hidden) : hidden, other);
    }
}
