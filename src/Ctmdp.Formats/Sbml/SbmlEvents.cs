using System.Xml.Linq;

namespace Ctmdp.Formats;

/// <summary>
/// Translates events. One fires when its trigger turns true, so in general a truth value remembers whether the trigger
/// was false, and one transition that takes no time fires all that are due, from the same state.
/// </summary>
internal sealed class SbmlEvents(SbmlDocument document, SbmlSymbols symbols, Translation text)
{
    private readonly XmlFile xml = document.Xml;

    /// <summary>For each moment that triggers compare the time with, the truth value that says it has come.</summary>
    private readonly OrderedDictionary<Moment, Expr> clocks = [];

    public void Translate()
    {
        var events = document.Items("listOfEvents").ConvertAll(Read);
        var disturbed = events.FindAll(each => IsDisturbed(each, events));
        if (disturbed.Find(each => !each.KeepsItsValues) is { } delicate)
        {
            const string What =
                "An event that is not persistent, or takes its values when it is executed, and reads what another sets, is";
            throw xml.Unsupported(delicate.Element, What, "Its result would hang on their order.");
        }

        if (disturbed.Count == 0 && events.TrueForAll(each => MomentOf(each) is not null))
        {
            events.ForEach(AddTimed);
        }
        else
        {
            AddTriggered(events);
        }
    }

    private static string Setting(Expr target, Expr value) => $" ({target}' = {value})";

    private Event Read(XElement element)
    {
        var trigger = document.Child(element, "trigger") ?? throw xml.Error(element, "This event has no trigger.");
        var assignments = document.Items(element, "listOfEventAssignments").ConvertAll(symbols.Assigned);
        if (assignments.DistinctBy(assignment => assignment.Target).Count() < assignments.Count)
        {
            throw xml.Error(element, "This event sets one thing twice.");
        }

        var name = element.Attribute("id") is null ? text.Fresh("event") : document.IdOf(element);
        return new(element, name, MathOperators.AsCondition(symbols.MathOf(trigger)), assignments)
        {
            CanFireAtStart = !xml.Flag(trigger, "initialValue", otherwise: true),
            KeepsItsValues =
                xml.Flag(trigger, "persistent", otherwise: true)
                && xml.Flag(element, "useValuesFromTriggerTime", otherwise: true),
        };
    }

    /// <summary>Whether it reads a variable that another event sets.</summary>
    private bool IsDisturbed(Event own, List<Event> all)
    {
        var read = own
            .Assignments.Select(each => each.Value)
            .Append(own.Trigger)
            .SelectMany(text.VariablesIn)
            .ToHashSet();
        return read.Count > 0
            && all.Exists(other =>
                !ReferenceEquals(other, own) && other.Assignments.Exists(each => read.Contains(each.Target))
            );
    }

    /// <summary>The one time at which an event fires, if its trigger says no more than that.</summary>
    private Moment? MomentOf(Event own) =>
        text.Expanded(own.Trigger) switch
        {
            { Op: Op.Less or Op.LessOrEqual or Op.Equal, Operands: [var time, { Op: Op.Time }] } test
                when text.IsConstant(time) => new(time, IsStrict: test.Op == Op.Less),
            { Op: Op.Equal, Operands: [{ Op: Op.Time }, var time] } when text.IsConstant(time) => new(
                time,
                IsStrict: false
            ),
            _ => null,
        };

    private void AddTimed(Event own)
    {
        var moment = MomentOf(own)!;
        var isExact = text.Expanded(own.Trigger).Op == Op.Equal;
        var guard = (own.CanFireAtStart, isExact) switch
        {
            (false, _) => !moment.HasComeAtStart,
            (true, true) => moment.Time >= 0,
            (true, false) => Expr.True,
        };
        var settings = string.Concat(own.Assignments.Select(each => Setting(each.Target, each.Value)));
        var when = guard.Is(1) ? "" : $" when {guard}";
        text.Add(Section.Events, own.Element, $"{own.Name}: 0 -> 0{settings} @ at {moment.Due}{when}");
    }

    private void AddTriggered(List<Event> events)
    {
        var settings = new OrderedDictionary<Expr, Expr>();
        var anyChange = Expr.False;
        var arming = new List<string>();
        foreach (var own in events)
        {
            var holds = WithClocks(own);
            var isArmed = text.Truth(
                own.Element,
                text.Fresh($"{own.Name}_armed"),
                own.CanFireAtStart ? Expr.True : !text.AtStart(holds)
            );
            foreach (var (target, value) in own.Assignments)
            {
                settings[target] = Expr.If(isArmed & holds, value, settings.GetValueOrDefault(target, target));
            }

            arming.Add(Setting(isArmed, !holds));
            anyChange |= Expr.If(isArmed, holds, !holds);
        }

        var first = events[0].Element;
        var ticks = string.Concat(clocks.Select(clock => Setting(clock.Value, Expr.Time >= clock.Key.Time)));
        foreach (var moment in clocks.Keys)
        {
            text.Add(Section.Events, first, $"{text.Fresh("tick")}: 0 -> 0{ticks} @ at {moment.Due}");
        }

        var name = events is [var only] ? only.Name : text.Fresh("events");
        var effects = string.Concat(settings.Select(pair => Setting(pair.Key, pair.Value)).Concat(arming));
        text.Add(Section.Events, first, $"{name}: 0 -> 0{effects} @ no time, weight 1 when {anyChange}");
    }

    /// <summary>The trigger with truth values in place of the time.</summary>
    private Expr WithClocks(Event own)
    {
        var trigger = text.Expanded(own.Trigger);
        if (!trigger.ReadsTime)
        {
            return own.Trigger;
        }

        // A moment that is only met, and was before the start, never comes.
        var timeless =
            trigger.Op == Op.Equal && MomentOf(own) is { } met
                ? Clock(met, own) & (met.Time >= 0)
                : trigger.Fold<Expr>(Replaced);
        return timeless.ReadsTime
            ? throw xml.Unsupported(
                own.Element,
                "A trigger that does more with the time than to compare it with constants is"
            )
            : timeless;

        Expr Replaced(Expr node, Expr[] operands) =>
            (node.Op, operands) switch
            {
                (Op.Less or Op.LessOrEqual, [var time, { Op: Op.Time }]) when text.IsConstant(time) => Clock(
                    new(time, node.Op == Op.Less),
                    own
                ),
                (Op.Less or Op.LessOrEqual, [{ Op: Op.Time }, var time]) when text.IsConstant(time) => !Clock(
                    new(time, node.Op != Op.Less),
                    own
                ),
                (_, []) => node,
                _ => Expr.Build(node.Op, operands),
            };
    }

    private Expr Clock(Moment moment, Event user)
    {
        if (!clocks.TryGetValue(moment, out var hasCome))
        {
            hasCome = clocks[moment] = text.Truth(user.Element, text.Fresh($"{user.Name}_time"), moment.HasComeAtStart);
        }

        return hasCome;
    }

    /// <summary>A time that is reached or, if it is strict, passed. Both happen at the same moment.</summary>
    private sealed record Moment(Expr Time, bool IsStrict)
    {
        public Expr HasComeAtStart => IsStrict ? Time < 0 : Time <= 0;

        public Expr Due => Expr.Max(Time, 0);
    }

    private sealed record Event(
        XElement Element,
        string Name,
        Expr Trigger,
        List<(Variable Target, Expr Value)> Assignments
    )
    {
        public required bool CanFireAtStart { get; init; }

        /// <summary>Whether no other event can cancel it, or change what it assigns, once it is triggered.</summary>
        public required bool KeepsItsValues { get; init; }
    }
}
