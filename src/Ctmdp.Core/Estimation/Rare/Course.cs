using Ctmdp.Engine;

namespace Ctmdp.Rare;

/// <summary>A probability under a scheduler, ready for runs that split. It can serve many threads at once.</summary>
internal sealed record Course(Problem Problem, WalkerKit Kit, Decider Decider, Successors? Traps, RunOptions Options)
{
    public Objective Objective => Problem.Objective;

    public static Course Of(Sampler sampler, Scheduler scheduler)
    {
        var problem = sampler.Problem;
        var objective = problem.Objective;
        var winsByLasting = objective.Window.IsEndless && objective.Undecided > 0;
        var traps = winsByLasting ? Successors.Of(problem.System, objective, scheduler) : null;
        return new(problem, sampler.Walkers(), new Decider(problem.System, scheduler), traps, sampler.Options);
    }
}
