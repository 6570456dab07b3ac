using Ctmdp.Scouting;

namespace Ctmdp.Endless;

/// <summary>Short paths that show where the observations go, and how fast events come.</summary>
/// <param name="Pilot">The states that were seen.</param>
/// <param name="Pace">Events per unit of time.</param>
internal sealed record EndlessPilot(Pilot Pilot, double Pace)
{
    private const int Paths = 16;
    private const int PathLength = 250;

    /// <summary>The pace is not known yet, so paths are cut by their events, and all but never fade.</summary>
    private const double FadeRate = 1e-100;

    public static EndlessPilot Fly(Problem problem, Scheduler scheduler, Seed seed)
    {
        var scout = Scout.Factory(problem)();
        var decider = new Decider(problem.System, scheduler);
        var weights = decider.NewWeights();
        var observe = Feature.Observer(problem.System);
        var stream = new RandomStream(seed.For(SeedUse.Pilot), 0);
        var sights = new List<Sight>();
        var time = 0.0;
        for (var path = 0; path < Paths; path++)
        {
            var goesOn = scout.TryStart(seed.For(SeedUse.Pilot, 1), path);
            for (var step = 0; goesOn && step < PathLength; step++)
            {
                goesOn = Step();
            }
        }

        var cost = new Tally(sights.Count / EndlessRun.Stretch, sights.Count, 0, 0);
        return new(new Pilot(sights, cost), time > 0 ? sights.Count / time : 1);

        bool Step()
        {
            var state = scout.Walker.State;
            decider.Decide(scout.Walker, 0, weights, ref stream);
            scout.Survey(FadeRate, ref stream);
            sights.Add(new Sight([.. state], observe(state), 0));
            time += scout.Outlook.IsStuck ? 0 : scout.Outlook.Time;
            if (scout.Outlook.Draw(stream.Next()) is not { } move)
            {
                return false;
            }

            scout.Take(move);
            return true;
        }
    }
}
