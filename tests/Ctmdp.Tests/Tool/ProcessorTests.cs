namespace Ctmdp.Tests;

public class ProcessorTests
{
    /// <summary>Without any vector instructions the tool is slow, so that case is among the long tests.</summary>
    public static TheoryData<string> Settings =>
        LongTests.AreOn ? ["DOTNET_EnableAVX512", "DOTNET_EnableHWIntrinsic"] : ["DOTNET_EnableAVX512"];

    [Theory]
    [MemberData(nameof(Settings))]
    public void ASeedGivesTheSameSchedulerAndVerdictsWithFewerInstructions(string setting)
    {
        using var folder = new Workspace();
        (string, double, double) Learn(string value)
        {
            string[] job =
            [
                "learn",
                Examples.PathOf("server"),
                "--property",
                "drained",
                "--runs",
                "3000",
                "--evaluation-runs",
                "3000",
                "--seed",
                "1",
                "--json",
                "--out",
                "s.json",
            ];
            var outcome = Workspace.Finish(folder.Start(job, (setting, value)));
            return (File.ReadAllText(folder["s.json"]), outcome["value"], outcome["events"]);
        }

        Assert.Equal(Learn("1"), Learn("0"));
    }

    [Fact]
    public void WithoutMpiTheToolSaysWhatToInstall()
    {
        using var folder = new Workspace();
        var outcome = Workspace.Finish(
            folder.Start(["evaluate", Examples.PathOf("sis"), "--mpi"], ("CTMDP_MPI_LIBRARY", "libnone.so"))
        );
        Assert.Equal(1, outcome.Status);
        Assert.Contains("apt install mpich", outcome.Errors);
    }
}
