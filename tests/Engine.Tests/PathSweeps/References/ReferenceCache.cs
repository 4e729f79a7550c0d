using System.Security.Cryptography;
using System.Text;

namespace AeWeak.Engine.Tests.PathSweeps.References;

/// <summary>Keeps references in the directory that AEWEAK_SWEEP_CACHE names, if any, a file for each. Empty it when a reference's method changes.</summary>
internal static class ReferenceCache
{
    private static readonly string? Folder = Environment.GetEnvironmentVariable("AEWEAK_SWEEP_CACHE");

    public static Reference Value(BlackScholesCase one)
    {
        if (string.IsNullOrEmpty(Folder))
            return one.Value();
        var key = SHA256.HashData(Encoding.UTF8.GetBytes($"{one.Sigma} {one.Market.ToJson().ToJsonString()} {one.Terms.ToJson().ToJsonString()}"));
        var path = Path.Combine(Folder, Convert.ToHexStringLower(key, 0, 16));
        if (File.Exists(path))
        {
            var rows = File.ReadAllLines(path).Select(line => Array.ConvertAll(line.Split(' '), double.Parse)).ToArray();
            return new(rows[0], rows[1]);
        }

        // Another run may be reading the directory, and must never see half a file.
        var (found, draft) = (one.Value(), Path.Combine(Directory.CreateDirectory(Folder).FullName, Path.GetRandomFileName()));
        File.WriteAllLines(draft, [string.Join(' ', found.Values), string.Join(' ', found.Uncertainties)]);
        File.Move(draft, path, overwrite: true);
        return found;
    }
}
