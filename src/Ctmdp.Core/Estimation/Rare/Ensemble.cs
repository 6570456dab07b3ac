using System.Runtime.CompilerServices;
using Ctmdp.Engine;

namespace Ctmdp.Rare;

/// <summary>What one ensemble came to.</summary>
/// <param name="Won">The weight of its successes.</param>
/// <param name="Unfinished">The weight that was still under way when it was given up.</param>
/// <param name="Steps">The work that it took.</param>
/// <param name="Events">The transitions that fired.</param>
/// <param name="Rule">How a rule fared.</param>
internal readonly record struct Replication(double Won, double Unfinished, long Steps, long Events, RuleCount Rule)
{
    public static Replication FromNumbers(double[] numbers) =>
        new(numbers[0], numbers[1], (long)numbers[2], (long)numbers[3], RuleCount.AtEndOf(numbers));

    public double[] ToNumbers() => [Won, Unfinished, Steps, Events, .. Rule.ToNumbers()];
}

/// <summary>
/// A weighted ensemble, after Huber and Kim (1996). All particles take a step, and are sorted into levels by their
/// importance. In each level the heavy ones split and the light ones merge. Neither changes what a particle's weight
/// is on average, so the weight of the successes is unbiased whatever the guide says.
/// </summary>
internal sealed class Ensemble(Course course, Guide guide, int size, Stepper stepper)
{
    /// <summary>A particle splits above this multiple of the ideal weight, and merges below the inverse.</summary>
    private const double Slack = 2;

    /// <summary>A level holds the importances with one binary exponent, and this is the least of those.</summary>
    private const int LeastExponent = -1074;

    private readonly Level?[] levels = new Level?[1 - LeastExponent];
    private readonly List<Level> occupied = [];
    private readonly List<Particle> alive = [];
    private readonly List<Particle> outcomes = [];
    private readonly double[] key = new double[guide.KeySize];
    private double won;

    /// <summary>Follows the particles until all have ended, or until it has made so many steps.</summary>
    public Replication Run(long mostSteps)
    {
        for (var i = 0; i < size; i++)
        {
            var particle = stepper.Start(1.0 / size);
            particle.Importance = guide.AtStart;
            outcomes.Add(particle);
        }

        Resample();
        for (var round = 0L; alive.Count > 0 && stepper.Steps < mostSteps && round <= course.Options.MaxEvents; round++)
        {
            course.Options.Cancellation.ThrowIfCancellationRequested();
            foreach (var particle in alive)
            {
                stepper.Step(particle, outcomes);
            }

            Resample();
        }

        return new(won, alive.Sum(particle => particle.Weight), stepper.Steps, stepper.Events, stepper.Rule);
    }

    /// <summary>Turns the outcomes of a step into the particles for the next.</summary>
    [MethodImpl(Jit.Hot)]
    private void Resample()
    {
        foreach (var particle in outcomes)
        {
            Sort(particle);
        }

        outcomes.Clear();
        alive.Clear();
        Allot();
        foreach (var level in occupied)
        {
            Balance(level);
            level.Clear();
        }

        occupied.Clear();
    }

    [MethodImpl(Jit.Inline)]
    private void Sort(Particle particle)
    {
        if (particle.Worth is not null || particle.Weight == 0)
        {
            won += particle.Weight * (particle.Worth ?? 0);
            stepper.Release(particle);
            return;
        }

        particle.Importance = guide.Of(particle, key);
        var level = levels[Math.ILogB(particle.Importance) - LeastExponent] ??= new();
        if (level.Members.Count == 0)
        {
            occupied.Add(level);
        }

        level.Members.Add(particle);
        level.Weight += particle.Weight;
        level.Promise += particle.Weight * particle.Importance;
    }

    /// <summary>
    /// Gives each level places by the root of its share in the success that is expected. That lies between trusting the
    /// guide and treating all levels alike. The places dwindle once most of the success is in.
    /// </summary>
    private void Allot()
    {
        var expected = Math.Max(won + occupied.Sum(level => level.Promise), double.Epsilon);
        var roots = occupied.Sum(level => Math.Sqrt(level.Promise / expected));
        foreach (var level in occupied)
        {
            level.Places = size * Math.Sqrt(Math.Max(level.Promise, double.Epsilon) / expected) / Math.Max(1, roots);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Balance(Level level)
    {
        var ideal = level.Weight / level.Places;
        Particle? light = null;
        foreach (var particle in level.Members)
        {
            if (particle.Weight * Slack >= ideal)
            {
                Split(particle, particle.Weight > Slack * ideal ? (int)Math.Round(particle.Weight / ideal) : 1);
                continue;
            }

            light = light is null ? particle : Merge(light, particle);
            if (light.Weight * Slack >= ideal)
            {
                alive.Add(light);
                light = null;
            }
        }

        if (light is not null)
        {
            Roulette(light, survival: level.Places < 1 ? light.Weight * Slack / ideal : 1);
        }
    }

    private void Split(Particle particle, int pieces)
    {
        particle.Weight /= pieces;
        alive.Add(particle);
        for (var piece = 1; piece < pieces; piece++)
        {
            alive.Add(stepper.Copy(particle));
        }
    }

    /// <summary>One of the two, as likely as its weight, with the weight of both.</summary>
    private Particle Merge(Particle first, Particle second)
    {
        var both = first.Weight + second.Weight;
        var (kept, dropped) = stepper.Uniform() * both < first.Weight ? (first, second) : (second, first);
        kept.Weight = both;
        stepper.Release(dropped);
        return kept;
    }

    private void Roulette(Particle particle, double survival)
    {
        if (stepper.Uniform() < survival)
        {
            particle.Weight /= survival;
            alive.Add(particle);
        }
        else
        {
            stepper.Release(particle);
        }
    }

    /// <summary>The particles whose importance is about the same.</summary>
    private sealed class Level
    {
        public List<Particle> Members { get; } = [];

        public double Weight { get; set; }

        /// <summary>The weight of the successes that the guide expects of them.</summary>
        public double Promise { get; set; }

        /// <summary>How many there should be. It need not be whole.</summary>
        public double Places { get; set; }

        public void Clear()
        {
            Members.Clear();
            Weight = 0;
            Promise = 0;
        }
    }
}
