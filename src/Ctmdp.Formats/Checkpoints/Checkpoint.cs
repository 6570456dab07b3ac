using System.Diagnostics;

namespace Ctmdp.Formats;

/// <summary>
/// A file in which learning keeps its whole state, so that it can go on after a kill and end exactly as it would have.
/// </summary>
/// <param name="Path">The file. In a cluster only rank 0 reads and writes it.</param>
public sealed record Checkpoint(string Path)
{
    /// <summary>The least time between saves, which come after whole steps. The default is 2 seconds.</summary>
    public TimeSpan Interval { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>
    /// Your own version mark for what cannot be compared: the code of a black box or of a plain function.
    /// A file with another mark counts as belonging to another model.
    /// </summary>
    public string Label { get; init; } = "";

    /// <summary>The seed of the job in the file, or null if there is no file yet.</summary>
    public Seed? ReadSeed()
    {
        var text = ReadText();
        if (text.Length == 0)
        {
            return null;
        }

        return new Seed(CheckpointFile.Parse(new Source(Path, text)).Job.Seed);
    }

    /// <summary>
    /// As <see cref="Learner.Steps"/>, but from the state in the file if there is one. The latest state is saved now
    /// and then, and whenever the walk ends: finished, cancelled or left.
    /// </summary>
    /// <exception cref="InputException">
    /// The file is damaged or belongs to another job, and is left untouched; or it cannot be written.
    /// </exception>
    public IEnumerable<LearningState> Steps(
        Problem problem,
        LearningMethod method,
        Seed seed,
        RunOptions? options = null
    ) => Walk(problem, method, seed, options, limit: null);

    /// <summary>
    /// The same for <see cref="Learner.StepsWithin"/>. If the limit cuts learning short, the file keeps the state
    /// before the last, so that a later call goes on from there, with any limit or none.
    /// </summary>
    /// <exception cref="InputException">As for <see cref="Steps"/>.</exception>
    public IEnumerable<LearningState> StepsWithin(
        Problem problem,
        LearningMethod method,
        Seed seed,
        TimeLimit limit,
        RunOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(limit);
        return Walk(problem, method, seed, options, limit);
    }

    private IEnumerable<LearningState> Walk(
        Problem problem,
        LearningMethod method,
        Seed seed,
        RunOptions? options,
        TimeLimit? limit
    )
    {
        var job = LearningJob.Of(problem, method, seed, Label);
        var ownsFile = options?.Cluster is not { Rank: > 0 };
        var ownText = ownsFile ? ReadText() : "";
        var text = options?.Cluster?.Share(ownText) ?? ownText;
        var saved = text.Length > 0 ? Resume(job, text) : null;
        var latest = saved;
        var clock = Stopwatch.StartNew();
        try
        {
            foreach (var state in Learner.Continue(problem, method, seed, latest, options, limit))
            {
                latest = state.IsCutShort ? latest : state;
                if (saved is null || state.IsFinished || clock.Elapsed >= Interval)
                {
                    Save();
                }

                yield return state;
            }
        }
        finally
        {
            Save();
        }

        void Save()
        {
            var isNew = !ReferenceEquals(latest, saved);
            saved = latest;
            if (ownsFile && isNew)
            {
                SafeFile.Write(Path, CheckpointFile.Print(job, latest!));
                clock.Restart();
            }
        }
    }

    /// <summary>The file's text, which is empty only if there is no file.</summary>
    private string ReadText()
    {
        if (!System.IO.Path.Exists(Path))
        {
            return "";
        }

        var text = Source.Load(Path, Source.JsonBytes).Text;
        if (text.Length == 0)
        {
            throw new InputException(Path, "The checkpoint is damaged: the file is empty. Delete it to start again.");
        }

        return text;
    }

    private LearningState Resume(LearningJob job, string text)
    {
        var (savedJob, state) = CheckpointFile.Parse(new Source(Path, text));
        if (job.Misfit(savedJob) is { } misfit)
        {
            const string Remedy = "It is left as it is: give another file, or delete it to start again.";
            throw new InputException(Path, $"The checkpoint belongs to {misfit}. {Remedy}");
        }

        return state;
    }
}
