namespace AeWeak.Api.Tests.Support;

/// <summary>The checkout that the tests were built in.</summary>
internal static class Repository
{
    public static string PathOf(string relative)
    {
        var directory = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(directory.FullName, "AeWeakService.sln")))
            directory = directory.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the checkout.");
        return Path.Combine(directory.FullName, relative);
    }
}
