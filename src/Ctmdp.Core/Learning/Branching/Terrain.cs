using System.Collections.Concurrent;
using Ctmdp.Engine;

namespace Ctmdp.Branching;

/// <summary>A problem compiled for populations. All threads share it.</summary>
internal sealed class Terrain
{
    private readonly ConcurrentBag<Pedigree> idle = [];

    private Terrain(Sampler sampler)
    {
        Problem = sampler.Problem;
        Options = sampler.Options;
        Kit = WalkerKit.Plain(System, Problem.Objective);
        Payroll = new Payroll(System, Kit.Judge);
        Views = new Views(Problem);
        var evaluator = new Evaluator(System);
        Observers = [.. System.Observations.Select(evaluator.Observe)];
    }

    public Problem Problem { get; }

    public RunOptions Options { get; }

    public ControlledSystem System => Problem.System;

    public WalkerKit Kit { get; }

    public Payroll Payroll { get; }

    public Views Views { get; }

    public Formula[] Observers { get; }

    public int Sponsors => Allotment.FirstView + Views.Count;

    /// <summary>A black box whose state cannot be copied has runs that are never split.</summary>
    public bool CanSplit => System.CanFork;

    /// <summary>Whether a good run is one that reaches some states.</summary>
    public bool SeeksVerdict => Problem.Objective.IsProbability && Earnable.High > 0;

    /// <summary>What the rest of a run can earn, turned so that higher is better.</summary>
    public Bounds Earnable
    {
        get
        {
            if (!Problem.Objective.IsProbability)
            {
                return new(double.NegativeInfinity, double.PositiveInfinity, IsWhole: false);
            }

            var onFailure = Earned(worth: 0);
            var onSuccess = Earned(worth: 1);
            return new(Math.Min(onFailure, onSuccess), Math.Max(onFailure, onSuccess), IsWhole: false);
        }
    }

    public static Terrain Of(Sampler sampler) => sampler.Remember(() => new Terrain(sampler));

    /// <summary>Lends an empty pedigree. They are large, and fresh memory would cost a third of the time.</summary>
    public T WithPedigree<T>(Func<Pedigree, T> use)
    {
        var pedigree = idle.TryTake(out var used) ? used : new Pedigree();
        var result = use(pedigree);
        pedigree.Clear();
        idle.Add(pedigree);
        return result;
    }

    /// <summary>
    /// What a run of some worth has earned. That counts from no verdict, so that a tiny chance keeps its digits.
    /// </summary>
    public double Earned(double worth) => Problem.Sign * (worth - Problem.Objective.Undecided);

    /// <summary>The objective's value, from what runs earn.</summary>
    public double ValueOf(double earned) => Problem.Objective.Undecided + (Problem.Sign * earned);
}
