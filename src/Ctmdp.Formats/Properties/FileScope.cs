namespace Ctmdp.Formats;

/// <summary>
/// The names of a whole file: the model's, and those of its properties, which may refer to each other.
/// </summary>
internal sealed class FileScope : Scope
{
    private readonly HashSet<string> underWay = [];

    public Dictionary<string, Property> Properties { get; } = [];

    /// <summary>The rules of the model's own file.</summary>
    public ValueList<Rule> Rules { get; set; } = [];

    public Dialect Dialect { get; set; }

    /// <summary>If another program makes the runs: from the declared model, the system that stands for it.</summary>
    public Func<Model, ControlledSystem>? Simulated { get; init; }

    /// <summary>That system, once the model has been read.</summary>
    public ControlledSystem? System { get; set; }

    /// <summary>The tokens of properties for this model.</summary>
    public List<Token> Tokenise(Source source) =>
        Dialect == Dialect.Native ? Lexer.WithSingleSigns(Lexer.Read(source)) : Lexer.Read(source);

    /// <summary>What the property of this name asks.</summary>
    public Query Query(Token name)
    {
        if (!underWay.Add(name.Text))
        {
            throw name.Error($"The property \"{name.Text}\" is defined in terms of itself.");
        }

        try
        {
            return Properties[name.Text].ToQuery();
        }
        finally
        {
            underWay.Remove(name.Text);
        }
    }
}
