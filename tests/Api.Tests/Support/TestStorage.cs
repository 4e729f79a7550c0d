using System.Data.Common;
using System.Reflection;
using Dapper;
using Microsoft.Data.Sqlite;
using Npgsql;
using Xunit.Sdk;

namespace AeWeak.Api.Tests.Support;

public enum Store
{
    Sqlite,
    Postgres,
}

/// <summary>A directory or a PostgreSQL database that one test has to itself, and that outlives the services on it.</summary>
internal sealed class TestStorage : IDisposable
{
    private const string Variable = "AEWEAK_TEST_POSTGRES";

    private readonly string _name = $"aeweak_test_{Guid.NewGuid():N}";
    private readonly Store _store;

    public TestStorage(Store store)
    {
        _store = store;
        if (store == Store.Postgres)
            Administer($"CREATE DATABASE {_name}");
    }

    public static string? WhyNoPostgres => string.IsNullOrEmpty(Server) ? $"Needs PostgreSQL: set {Variable} to a connection string, or use .ci/run." : null;

    public string Folder => Path.Combine(Path.GetTempPath(), _name);

    /// <summary>Both settings, so that none from the environment can lead a test to real jobs.</summary>
    public (string Key, string Value)[] Settings => [("Storage:Directory", Folder), ("ConnectionStrings:Postgres", _store == Store.Postgres ? ConnectionString : "")];

    public string ConnectionString => $"{Server};Database={_name}";

    private static string? Server => Environment.GetEnvironmentVariable(Variable);

    public T Query<T>(string sql, object? arguments = null)
    {
        Directory.CreateDirectory(Folder);
        using DbConnection connection = _store == Store.Postgres
            ? new NpgsqlConnection($"{ConnectionString};Pooling=false")
            : new SqliteConnection($"Data Source={Path.Combine(Folder, "jobs.db")};Pooling=false");
        return connection.ExecuteScalar<T>(sql, arguments)!;
    }

    public void Execute(string sql) => Query<object>(sql);

    /// <summary>The server drops every connection to this database, and refuses new ones.</summary>
    public void BeginOutage()
    {
        Administer($"ALTER DATABASE {_name} ALLOW_CONNECTIONS false");
        Administer($"SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = '{_name}'");
    }

    public void EndOutage() => Administer($"ALTER DATABASE {_name} ALLOW_CONNECTIONS true");

    public void Dispose()
    {
        if (_store == Store.Postgres)
            Administer($"DROP DATABASE {_name} WITH (FORCE)");
        if (Directory.Exists(Folder))
            Directory.Delete(Folder, recursive: true);
    }

    private static void Administer(string sql)
    {
        using var connection = new NpgsqlConnection(Server);
        connection.Execute(sql);
    }
}

public sealed class PostgresFactAttribute : FactAttribute
{
    public PostgresFactAttribute() => Skip = TestStorage.WhyNoPostgres;
}

/// <summary>The row <see cref="Store.Postgres"/> of a theory, skipped where there is no server.</summary>
public sealed class PostgresDataAttribute : DataAttribute
{
    public PostgresDataAttribute() => Skip = TestStorage.WhyNoPostgres;

    public override IEnumerable<object[]> GetData(MethodInfo testMethod) => [[Store.Postgres]];
}
