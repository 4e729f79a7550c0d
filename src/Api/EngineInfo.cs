using System.Reflection;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using AeWeak.Engine;

namespace AeWeak.Api;

internal static class EngineInfo
{
    public static string Version { get; } = typeof(Sde).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>Differs wherever a shard's digits might: the compiler derives a module's id from its code, which the version need not follow.</summary>
    public static string Build { get; } = Convert.ToHexStringLower(
        SHA256.HashData(Encoding.UTF8.GetBytes($"{typeof(Sde).Module.ModuleVersionId} {typeof(EngineInfo).Module.ModuleVersionId} {RuntimeInformation.RuntimeIdentifier}")), 0, 8);
}
