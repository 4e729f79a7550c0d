using System.Net.Sockets;
using AeWeak.Api.Access;
using AeWeak.Api.Jobs;
using Microsoft.Extensions.Options;

namespace AeWeak.Api.Hosting;

internal static class Serving
{
    /// <summary>Serves until told to stop. What keeps the service from starting is one line on standard error, and the exit code 1.</summary>
    public static async Task ServeAsync(this WebApplication app)
    {
        try
        {
            CheckSettings(app.Services);
            await app.OpenJobStorageAsync();
            await app.WarmUpAsync();
            await app.RunAsync();
        }

        // The last two are an address that is taken, or is not this machine's.
        catch (Exception refusal) when (refusal is StartRefusedException or IOException or SocketException)
        {
            await Console.Error.WriteLineAsync(refusal.Message);
            Environment.ExitCode = 1;
        }
    }

    private static void CheckSettings(IServiceProvider services)
    {
        try
        {
            services.GetRequiredService<IStartupValidator>().Validate();
            services.GetRequiredService<ApiKeys>();
        }

        // The last is a value of the wrong type.
        catch (Exception fault) when (fault is OptionsValidationException or AggregateException or InvalidOperationException)
        {
            throw new StartRefusedException(fault.Message);
        }
    }
}

/// <summary>The service cannot run until an operator acts, as the message says.</summary>
internal sealed class StartRefusedException(string message) : Exception(message);
