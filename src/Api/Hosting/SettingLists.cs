namespace AeWeak.Api.Hosting;

internal static class SettingLists
{
    /// <summary>The entries of a list. A value given without an index counts as one, where the binder would drop it without a word.</summary>
    public static IEnumerable<IConfigurationSection> ListAt(this IConfiguration configuration, string path)
    {
        var list = configuration.GetSection(path);
        return string.IsNullOrEmpty(list.Value) ? list.GetChildren() : list.GetChildren().Prepend(list);
    }
}
