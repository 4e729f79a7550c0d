using System.Data.Common;
using AeWeak.Api.Hosting;
using Dapper;
using Microsoft.Data.Sqlite;

namespace AeWeak.Api.Jobs.Storage;

/// <summary>A file that one process has to itself.</summary>
internal sealed class SqliteDatabase : Database
{
    private readonly FileStream _lock;
    private readonly string _connectionString;

    public SqliteDatabase(string? directory)
    {
        directory = Path.GetFullPath(string.IsNullOrWhiteSpace(directory) ? UsersOwnDirectory : directory);
        _lock = Lock(directory);
        var file = Path.Combine(directory, "jobs.db");
        _connectionString = new SqliteConnectionStringBuilder { DataSource = file, ForeignKeys = true }.ToString();
        try
        {
            // The first returns the room of deleted shards to the disk, and the second lets readers in while a shard is saved.
            Use(connection => connection.Execute("PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL;"));
        }
        catch (StorageUnavailableException failure)
        {
            Dispose();
            throw new StartRefusedException($"Cannot open {file}: {failure.Message} Restore it from a backup, or set Storage:Directory to another directory.");
        }
    }

    public override bool IsShared => false;

    public override string BytesType => "BLOB";

    public override string SerialKeyType => "INTEGER PRIMARY KEY AUTOINCREMENT";

    private static string UsersOwnDirectory =>
        Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "aeweak");

    /// <summary>The driver begins each transaction by taking the one lock for writing.</summary>
    public override Task TakeTurnAsync(DbTransaction transaction) => Task.CompletedTask;

    public override void Dispose()
    {
        using (var pooled = new SqliteConnection(_connectionString))
            SqliteConnection.ClearPool(pooled);
        _lock.Dispose();
    }

    protected override DbConnection CreateConnection() => new SqliteConnection(_connectionString);

    /// <summary>The system frees the lock when the process ends, however it ends, so a file left behind means nothing.</summary>
    private static FileStream Lock(string directory)
    {
        var file = Path.Combine(directory, "jobs.lock");
        try
        {
            if (OperatingSystem.IsWindows())
                Directory.CreateDirectory(directory);
            else
                Directory.CreateDirectory(directory, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            return new FileStream(file, FileMode.OpenOrCreate, FileAccess.Read, FileShare.None);
        }
        catch (IOException) when (File.Exists(file))
        {
            throw new StartRefusedException(
                $"Another process keeps its jobs in {directory}. Stop it, set Storage:Directory to another directory, or share jobs through ConnectionStrings:Postgres.");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new StartRefusedException($"Cannot keep jobs in {directory}: {failure.Message} Set Storage:Directory to a directory that this user may write to.");
        }
    }
}
