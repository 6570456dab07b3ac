using System.Runtime.CompilerServices;
using Ctmdp.Engine;
using MathNet.Numerics;

namespace Ctmdp.Rare;

/// <summary>
/// Moves particles one wait at a time, on one thread. Where the rates are known, an unlikely outcome is not left to
/// chance: it gets a branch of its own, whose weight is its probability.
/// </summary>
internal sealed class Stepper(Course course, Seed seed, long index)
{
    /// <summary>A jump gets a branch if it is less likely than this to come before the race is broken off.</summary>
    private const double UnlikelyInTime = 0.25;

    /// <summary>A transition is unlikely if its rate is below this share of the greatest.</summary>
    private const double UnlikelyShare = 1.0 / 24;

    /// <summary>A step here takes about as long as so many events on the vector engine.</summary>
    public const int CostOfStep = 16;

    private readonly Stack<Particle> spare = new();
    private readonly double[] weights = course.Decider.NewWeights();
    private readonly TrapFinder? traps = course.Traps is { } successors
        ? new(successors, course.Problem.System.Variables.Count)
        : null;

    private readonly Seed startSeed = seed.For(SeedUse.Splitting, index);
    private RandomStream stream = new(seed, index);
    private long started;

    /// <summary>The waits of all particles, branches included.</summary>
    public long Steps { get; private set; }

    public long Events { get; private set; }

    public RuleCount Rule { get; private set; }

    public double Uniform() => stream.Next();

    /// <summary>A new run, which may have ended already.</summary>
    public Particle Start(double weight)
    {
        var particle = Take();
        particle.Walker.Start(startSeed, started);
        particle.Account = new RunAccount(course.Kit.Judge, started++);
        particle.Time = 0;
        particle.Weight = weight;
        particle.Worth = null;
        Enter(particle);
        return particle;
    }

    public Particle Copy(Particle particle)
    {
        var copy = Take();
        copy.CopyFrom(particle, startSeed, started++);
        return copy;
    }

    /// <summary>Takes back a particle that is no longer needed.</summary>
    public void Release(Particle particle) => spare.Push(particle);

    /// <summary>Lists what becomes of a particle: its branches, and last itself. Weight is kept on average.</summary>
    [MethodImpl(Jit.Hot)]
    public void Step(Particle particle, List<Particle> outcomes)
    {
        var walker = particle.Walker;
        if (walker.MustDecide)
        {
            Rule += course.Decider.Decide(walker, particle.Time, weights, ref stream);
        }

        if (walker is RacingWalker racing && racing.TryOpenRace(particle.Time, out var race))
        {
            Race(particle, race, outcomes);
            return;
        }

        walker.Wait(particle.Time, -Math.Log(Uniform()), Uniform());
        Finish(particle, outcomes);
    }

    private static RacingWalker RacerOf(Particle particle) => (RacingWalker)particle.Walker;

    private Particle Take() => spare.TryPop(out var particle) ? particle : new(course.Kit.NewWalker());

    [MethodImpl(Jit.Hot)]
    private void Race(Particle particle, OpenRace race, List<Particle> outcomes)
    {
        if (race.IsInstant && race.Total > 0)
        {
            Jump(particle, race, delay: 0, outcomes);
            return;
        }

        var timeLeft = race.End - particle.Time;
        var expectedJumps = race.Total > 0 ? race.Total * timeLeft : 0;
        var exponential = -Math.Log(Uniform());
        if (expectedJumps is > 0 and < UnlikelyInTime)
        {
            var chance = -SpecialFunctions.Expm1(-expectedJumps);
            var forced = Branch(particle, chance);
            particle.Weight *= 1 - chance;
            Jump(forced, race, -SpecialFunctions.Log1p(-chance * Uniform()) / race.Total, outcomes);
        }
        else if (exponential < expectedJumps)
        {
            Jump(particle, race, exponential / race.Total, outcomes);
            return;
        }

        RacerOf(particle).Outlast(race, particle.Time);
        Finish(particle, outcomes);
    }

    /// <summary>The particle takes one of the likely transitions, and a branch one of the others.</summary>
    [MethodImpl(Jit.Hot)]
    private void Jump(Particle particle, OpenRace race, double delay, List<Particle> outcomes)
    {
        if (race.Rates is null)
        {
            Thin(particle, race, delay, outcomes);
            return;
        }

        var field = new Field(race.Rates, UnlikelyShare);
        if (field.UnlikelyCount > 0)
        {
            var (transition, chance) = field.DrawUnlikely(Uniform());
            var branch = Branch(particle, race.Rates[transition] / race.Total / chance);
            RacerOf(branch).EndRace(branch.Time, delay, transition);
            Finish(branch, outcomes);
            particle.Weight *= field.LikelyTotal / race.Total;
        }

        RacerOf(particle).EndRace(particle.Time, delay, field.DrawLikely(Uniform()));
        Finish(particle, outcomes);
    }

    private void Thin(Particle particle, OpenRace race, double delay, List<Particle> outcomes)
    {
        if (RacerOf(particle).Thinned(race, particle.Time, delay, Uniform()) is { } accepted)
        {
            Jump(particle, accepted, delay, outcomes);
        }
        else
        {
            Finish(particle, outcomes);
        }
    }

    private Particle Branch(Particle particle, double share)
    {
        var branch = Copy(particle);
        branch.Weight *= share;
        return branch;
    }

    [MethodImpl(Jit.Hot)]
    private void Finish(Particle particle, List<Particle> outcomes)
    {
        var walker = particle.Walker;
        Steps++;
        outcomes.Add(particle);
        particle.HasMoved = !particle.Account.EndsInWait(walker, length: 0);
        particle.Time = walker.Until;
        if (!particle.HasMoved)
        {
            particle.Worth = particle.Account.Worth();
            return;
        }

        walker.Jump();
        if (walker.Fires)
        {
            Events++;
            Enter(particle);
        }
    }

    private void Enter(Particle particle)
    {
        if (particle.Account.EndsOnEntering(particle.Walker, particle.Time) || IsTrapped(particle))
        {
            particle.Worth = particle.Account.Worth();
        }
    }

    private bool IsTrapped(Particle particle)
    {
        traps?.Earn(CostOfStep);
        return traps is { IsReady: true } && traps.IsTrapped(particle.Walker.State);
    }
}
