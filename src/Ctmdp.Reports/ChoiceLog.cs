namespace Ctmdp.Reports;

/// <summary>What a scheduler did about one choice, which is a control or the actions, and what it would do.</summary>
internal sealed class ChoiceLog
{
    /// <summary>When there are too many decisions, one in this many is kept.</summary>
    private const int Thinning = 3;

    /// <summary>
    /// Its multiples fall evenly, and never in step with periodic decisions as every third one would.
    /// </summary>
    private const double GoldenRatio = 0.6180339887498949;

    private readonly Sample sample;
    private readonly int index;
    private readonly Policy policy;
    private readonly int mostDecisions;

    public ChoiceLog(Sample sample, int index, Policy policy, int mostDecisions)
    {
        this.sample = sample;
        this.index = index;
        this.policy = policy;
        this.mostDecisions = mostDecisions;
        var system = sample.Problem.System;
        Control = system.Controls.ElementAtOrDefault(index);
        Options = Control is null ? system.Actions : [.. Control.Values.Select(Control.Show)];
    }

    /// <summary>Null for the actions.</summary>
    public Control? Control { get; }

    public ValueList<string> Options { get; }

    public List<Decision> Decisions { get; private set; } = [];

    /// <summary>The number of decisions, kept or not.</summary>
    public long Made { get; private set; }

    /// <summary>A decision is kept if its lot is below this.</summary>
    public double ShareKept { get; private set; } = 1;

    /// <summary>The scheduler's own policy, which also notes what it decides.</summary>
    public void Decide(double[] state, double time, ReadOnlySpan<bool> enabled, Span<double> weights)
    {
        policy(state, time, enabled, weights);

        // A periodic decision at the horizon is in force for no time, and would blur the period before it.
        var isTooLate = sample.Periods.StartWithDecisions && time >= sample.Problem.Horizon;
        if (isTooLate || enabled.Count(true) < 2)
        {
            return;
        }

        var lot = Made * GoldenRatio % 1;
        if (lot < ShareKept)
        {
            var odds = OptionOdds.Of([.. weights]);
            Decisions.Add(new([.. state], sample.Observe(state), sample.Periods.At(time), odds) { Lot = lot });
        }

        Made++;

        // Very long runs are thinned, so that memory stays bounded.
        if (Decisions.Count > mostDecisions)
        {
            ShareKept /= Thinning;
            Decisions = Decisions.FindAll(decision => decision.Lot < ShareKept);
        }
    }

    /// <summary>
    /// What the scheduler would do in a state that no run visited; nothing if the state has no choice or makes no
    /// sense.
    /// </summary>
    public OptionOdds[] Imagine(double[] state, int period)
    {
        var time = sample.Periods.TypicalTime(period);
        state[^2] = time;
        try
        {
            var allowed = Allowed(state);
            if (allowed.Count(true) < 2)
            {
                return [];
            }

            var weights = new double[allowed.Length];
            policy(state, time, allowed, weights);
            return OptionOdds.Of(weights);
        }
        catch (ModelException)
        {
            return [];
        }
    }

    private bool[] Allowed(double[] state)
    {
        var allowed = Options.Select(_ => true).ToArray();
        if (Control is null)
        {
            sample.Rules?.FindEnabled(state, allowed);
        }
        else
        {
            sample.Rules?.FindAllowed(index, state, allowed);
        }

        return allowed;
    }
}
