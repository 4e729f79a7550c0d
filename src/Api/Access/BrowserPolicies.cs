using AeWeak.Api.Hosting;
using Microsoft.AspNetCore.Cors.Infrastructure;
using Microsoft.Net.Http.Headers;

namespace AeWeak.Api.Access;

/// <summary>What a browser may do: which other sites' pages may call the service, and what its own pages may load.</summary>
internal static class BrowserPolicies
{
    private const string OwnContentOnly = "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

    /// <summary>Swagger UI has styles within its markup.</summary>
    private const string WithInlineStyles = $"{OwnContentOnly}; style-src 'self' 'unsafe-inline'";

    public static IServiceCollection AddBrowserPolicies(this IServiceCollection services)
    {
        services.AddOptions<CorsOptions>().Configure<IConfiguration>((cors, configuration) => cors.AddDefaultPolicy(policy => policy
            .WithOrigins([.. configuration.ListAt("Cors:Origins").Select(OriginIn)])
            .AllowAnyMethod()
            .AllowAnyHeader()
            .WithExposedHeaders(HeaderNames.Location, HeaderNames.RetryAfter, HeaderNames.ContentDisposition)
            .SetPreflightMaxAge(TimeSpan.FromMinutes(10)))).ValidateOnStart();
        return services.AddCors();
    }

    /// <summary>Comes before the check of keys, since a browser sends none with its preflight.</summary>
    public static void UseBrowserPolicies(this WebApplication app)
    {
        app.Use((context, next) =>
        {
            context.Response.Headers.ContentSecurityPolicy = context.Request.Path.StartsWithSegments("/swagger") ? WithInlineStyles : OwnContentOnly;
            context.Response.Headers.XContentTypeOptions = "nosniff";
            return next(context);
        });
        app.UseCors();
    }

    /// <summary>As a browser writes it, with no final slash or default port, since anything else would never match.</summary>
    private static string OriginIn(IConfigurationSection setting) =>
        setting.Value == CorsConstants.AnyOrigin ? CorsConstants.AnyOrigin
        : Uri.TryCreate(setting.Value, UriKind.Absolute, out var origin) && origin is { Host.Length: > 0, PathAndQuery: "/" } ? origin.GetLeftPart(UriPartial.Authority)
        : throw new StartRefusedException($"{setting.Path} must be one origin with no path, such as https://desk.example.com, or * for all.");
}
