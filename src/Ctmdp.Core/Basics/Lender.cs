using System.Collections.Concurrent;

namespace Ctmdp;

/// <summary>Scratch memory for the parts of a job. It makes only as many things as are in use at once.</summary>
internal sealed class Lender<T>(Func<T> make)
{
    private readonly ConcurrentStack<T> free = [];

    /// <summary>The things that have been given back.</summary>
    public T[] Returned => [.. free];

    /// <summary>Lends a thing for some work. If that fails, the thing is dropped with whatever it holds.</summary>
    public TResult Lend<TResult>(Func<T, TResult> work)
    {
        var thing = free.TryPop(out var used) ? used : make();
        var result = work(thing);
        free.Push(thing);
        return result;
    }
}
