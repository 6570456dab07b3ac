namespace Ctmdp.Formats;

/// <summary>
/// Writes visits as rows of CSV: with the transition that ends a stay, or as of one moment without it.
/// </summary>
internal sealed class VisitRows(CsvRow row, ControlledSystem system)
{
    private readonly ShownValues shownValues = new(system);

    public void WriteStay(long run, Visit visit)
    {
        AddCells(run, visit);
        row.AddName(visit.Transition);
        row.End();
    }

    public void WriteMoment(long run, Visit visit)
    {
        AddCells(run, visit);
        row.End();
    }

    private void AddCells(long run, Visit visit)
    {
        row.Add(run);
        row.Add(visit.Time);
        var values = visit.State.Values;
        for (var index = 0; index < Math.Min(values.Count, system.Variables.Count); index++)
        {
            var names = system.Variables[index].ValueNames;
            if (names.Count > 0)
            {
                row.AddName(names[values[index]]);
            }
            else
            {
                row.Add(values[index]);
            }
        }

        if (system.Shown.Count > 0)
        {
            Array.ForEach(shownValues.In([.. values.Select(value => (double)value)], visit.Time), row.Add);
        }

        if (system.Controls.Count == 0)
        {
            row.AddName(visit.Action);
        }

        for (var index = 0; index < system.Controls.Count; index++)
        {
            var shown = index < visit.Settings.Count ? visit.Settings[index].Value : "";
            if (system.Controls[index].ValueNames.Count > 0)
            {
                row.AddName(shown);
            }
            else
            {
                row.AddAsItIs(shown);
            }
        }
    }
}
