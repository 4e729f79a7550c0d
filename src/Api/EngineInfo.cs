using System.Reflection;
using AeWeak.Engine;

namespace AeWeak.Api;

internal static class EngineInfo
{
    public static string Version { get; } = typeof(Sde).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
}
