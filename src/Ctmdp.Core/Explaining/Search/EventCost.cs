namespace Ctmdp.Explaining;

/// <summary>About how many nanoseconds of one core an event takes under a short rule, from the model's shape.</summary>
internal static class EventCost
{
    /// <summary>The draws, the clock and the rule.</summary>
    private const double OfAny = 8;

    private const double PerOption = 0.5;

    /// <summary>An operator is one vector instruction.</summary>
    private const double PerOperator = 0.12;

    /// <summary>The system's maths library is called lane by lane.</summary>
    private const double PerLibraryCall = 20;

    /// <summary>Thinning draws several candidates for an event, and finds a ceiling for each.</summary>
    private const double OfThinning = 6;

    /// <summary>Appointments cost rounds in which nothing happens.</summary>
    private const double OfPausing = 2;

    /// <summary>A large model computes only what has changed, so the cost of its size levels off.</summary>
    private const double MostForSize = 400;

    /// <summary>A black box or a plain function runs one lane at a time.</summary>
    private const double OfUsersCode = 200;

    /// <summary>Another program is mostly a script, and each event goes through a pipe.</summary>
    private const double OfOtherProgram = 3000;

    public static double Of(Problem problem)
    {
        if (problem.System is not Model model)
        {
            return problem.System is RemoteSystem ? OfOtherProgram : OfUsersCode;
        }

        var nodes = Expr.PostOrder(model.Expressions.Concat(problem.Objective.Expressions));
        var forSize = Math.Min(MostForSize, nodes.Sum(CostOf) + (model.Transitions.Count * PerOption));
        var once = OfAny + forSize + (model.Options.Count * PerOption);
        if (model.Transitions.Any(transition => transition.Rate.ReadsTime || transition.Guard.ReadsTime))
        {
            return OfThinning * once;
        }

        return Timetable.Pauses(model) ? OfPausing * once : once;
    }

    private static double CostOf(Expr node) =>
        node.Op switch
        {
            Op.Function => OfUsersCode,
            Op.Exp or Op.Log or Op.Sin or Op.Cos or Op.Tanh or Op.Pow => PerLibraryCall,
            _ => PerOperator,
        };
}
