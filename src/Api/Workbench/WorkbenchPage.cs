using System.Net.Mime;
using Microsoft.Extensions.FileProviders;

namespace AeWeak.Api.Workbench;

/// <summary>Serves the page and its files from the assembly, so that they go wherever it goes.</summary>
internal static class WorkbenchPage
{
    private static readonly EmbeddedFileProvider Assets = new(typeof(WorkbenchPage).Assembly, $"{typeof(WorkbenchPage).Namespace}.Assets");

    public static void UseWorkbench(this WebApplication app)
    {
        // A browser checks each file again, or after an upgrade it could mix old modules with new.
        app.UseStaticFiles(new StaticFileOptions
        {
            FileProvider = Assets,
            RequestPath = "/workbench",
            OnPrepareResponse = file => file.Context.Response.Headers.CacheControl = "no-cache",
        });
        app.MapGet("/", () => TypedResults.Stream(Assets.GetFileInfo("index.html").CreateReadStream(), MediaTypeNames.Text.Html)).ExcludeFromDescription();
    }
}
