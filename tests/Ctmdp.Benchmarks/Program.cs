using BenchmarkDotNet.Running;
using Ctmdp.Benchmarks;

switch (args)
{
    case ["compare", .. var folder]:
        Comparison.Print(folder.FirstOrDefault());
        break;
    case ["solver", var folder]:
        SolverScaling.Print(folder);
        break;
    case ["release", var released, var shared]:
        SinceRelease.Print(released, shared);
        break;
    case ["features"]:
        Features.Print();
        break;
    case ["mpi"]:
        MpiScaling.Print();
        break;
    case ["projection"]:
        Projection.Print();
        break;
    default:
        BenchmarkRunner.Run<EngineBenchmarks>(args: args);
        break;
}
