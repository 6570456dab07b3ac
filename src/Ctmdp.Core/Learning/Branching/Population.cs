namespace Ctmdp.Branching;

/// <summary>
/// Weighted runs that move in step, one wait at a time. Between steps those in rare states are split and the others are
/// thinned out, with weights that leave every mean as it was (Huber and Kim, "Weighted-ensemble Brownian dynamics
/// simulations for protein association reactions", 1996).
/// </summary>
internal sealed class Population(
    Terrain terrain,
    Critic critic,
    ISteering steering,
    Husbandry husbandry,
    Pedigree pedigree,
    Seed seed
)
{
    /// <summary>A run is left alone unless it is due this many times more or fewer places than one.</summary>
    private const double Tolerance = 2;

    /// <summary>A lighter run is dropped, before its share of the places overflows.</summary>
    private const double LeastWeight = 1e-300;

    /// <summary>
    /// Unlikely transitions are drawn more often where the outcome is rare, and where the critic is trusted this far,
    /// since it then takes up the noise.
    /// </summary>
    private const double Trusted = 0.5;

    private readonly Judge judge = terrain.Kit.Judge;
    private readonly Allotment allotment = new(terrain.Views, husbandry.Shares, critic.States.Rows);
    private readonly Tilting tilting = new();
    private readonly Stack<Runner> spare = [];
    private RandomStream stream = new(seed, 0);
    private List<Runner> alive = [];
    private List<Runner> next = [];
    private long births;
    private double ended;

    /// <summary>An unbiased estimate of what a run earns.</summary>
    public double Total { get; private set; }

    /// <summary>
    /// A steadier one. A chance counts as a share of the weight that ended, which keeps the digits of
    /// one that is nearly 1.
    /// </summary>
    public double Earned => judge.Objective.IsProbability && ended > 0 ? Total / ended : Total;

    public long Events { get; private set; }

    public long Strides { get; private set; }

    public void Run()
    {
        for (var run = 0; run < husbandry.Size; run++)
        {
            Start(NewRunner());
        }

        for (var generation = 0L; next.Count > 0 && generation < husbandry.MostGenerations; generation++)
        {
            terrain.Options.Cancellation.ThrowIfCancellationRequested();
            if (terrain.CanSplit)
            {
                Resample();
            }

            Turn().ForEach(Advance);
        }
    }

    /// <summary>Takes the runs that are waiting, and starts a new list.</summary>
    private List<Runner> Turn()
    {
        (alive, next) = (next, alive);
        next.Clear();
        return alive;
    }

    private Runner NewRunner() => spare.TryPop(out var runner) ? runner : new Runner(terrain.Kit.NewWalker());

    private void Start(Runner runner)
    {
        runner.Walker.Start(seed, births);
        runner.Account = new RunAccount(judge, births++);
        runner.Time = 0;
        var hasEnded = runner.Account.EndsOnEntering(runner.Walker, 0);
        var earned = terrain.Earned(runner.Account.Worth());
        Book(
            runner,
            new Stride
            {
                Parent = -1,
                Weight = 1.0 / husbandry.Size,
                Earned = earned,
            },
            hasEnded
        );
    }

    private void Resample()
    {
        var runners = Turn();
        allotment.Share(runners);
        var weight = runners.Sum(runner => runner.Weight);
        var places = husbandry.Size * Math.Min(1, Math.Sqrt(weight / husbandry.Rarity));

        // One random number serves all, so that the number of runs hardly varies.
        var carried = stream.Next();
        for (var run = 0; run < runners.Count; run++)
        {
            var gifts = allotment.GiftsTo(run);
            var due = places * WeightedChoice.Total(gifts);
            var expected = due is > 1 / Tolerance and < Tolerance ? 1 : due;
            carried += expected;
            var copies = (int)carried;
            carried -= copies;
            runners[run].Sponsor = WeightedChoice.Draw(gifts, stream.Next()) % gifts.Length;
            Multiply(runners[run], copies, expected);
        }
    }

    private void Multiply(Runner runner, int copies, double expected)
    {
        if (copies == 0)
        {
            spare.Push(runner);
            return;
        }

        runner.Share = 1 / expected;
        runner.Weight *= runner.Share;
        next.Add(runner);
        for (var copy = 1; copy < copies; copy++)
        {
            var twin = NewRunner();
            twin.CopyFrom(runner, seed, births++);
            next.Add(twin);
        }
    }

    private void Advance(Runner runner)
    {
        var walker = runner.Walker;
        var began = runner.Time;
        var trust = pedigree[runner.Last].Prospect.Trust;
        var drawn = walker.MustDecide ? steering.Decide(walker, began, trust, ref stream) : Drawn.Plainly;
        var isTilted = terrain.CanSplit && (husbandry.IsRare || trust > Trusted);
        var ratioOfWait = isTilted
            ? tilting.Wait(walker, began, ref stream)
            : Tilting.WaitPlainly(walker, began, ref stream);
        var ratio = drawn.Ratio * ratioOfWait;
        var worthBefore = runner.Account.Worth();
        var hasEnded = EndsWithWait(runner);
        var stride = new Stride
        {
            Parent = runner.Last,
            Share = runner.Share,
            Sponsor = runner.Sponsor,
            Ratio = ratio,
            Weight = runner.Weight * ratio,
            Earned = terrain.Problem.Sign * (runner.Account.Worth() - worthBefore),
            Decision = drawn.Note,
        };
        Strides++;
        Book(runner, stride, hasEnded);
    }

    /// <summary>Lets the wait that was drawn pass, and does what ends it.</summary>
    private bool EndsWithWait(Runner runner)
    {
        var walker = runner.Walker;
        var payroll = terrain.Payroll;
        walker.Income = payroll.Expected(walker, runner.Time, payroll.DrawsMoments ? stream.Next() : 0);
        if (runner.Account.EndsInWait(walker, payroll.Length(walker, runner.Time)))
        {
            return true;
        }

        runner.Time = walker.Until;
        walker.Jump();
        Events += walker.Fires ? 1 : 0;
        return walker.Fires && runner.Account.EndsOnEntering(walker, runner.Time);
    }

    /// <summary>Books a stride, and keeps its run if that goes on.</summary>
    private void Book(Runner runner, Stride stride, bool hasEnded)
    {
        Total += stride.Weight * stride.Earned;
        if (hasEnded || stride.Weight < LeastWeight)
        {
            var isLured = husbandry.Lures && stride.Earned == 0;
            stride.Earned += isLured ? terrain.Views.LureIn(runner.Walker.State) : 0;
            ended += stride.Weight;
            pedigree.Add(stride);
            spare.Push(runner);
            return;
        }

        var zone = terrain.Views.ZoneOf(runner.Walker.State);
        stride.Prospect = critic.Of(runner.Walker, runner.Time, zone);
        runner.Row = stride.Prospect.OfState.Row;
        runner.Weight = stride.Weight;
        runner.Last = pedigree.Add(stride);
        next.Add(runner);
    }
}
