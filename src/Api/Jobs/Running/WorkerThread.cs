using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace AeWeak.Api.Jobs.Running;

/// <summary>Computes off the thread pool, which requests and Quartz's check-ins need, and on the time that requests leave over.</summary>
internal static class WorkerThread
{
    private const int OwnThread = 0;
    private const int ByProcessId = 0;
    private const int LowestPriority = 19;

    /// <remarks>
    /// On Linux a thread inherits the priority of the one that starts it, and cannot raise it again. Completing a task may
    /// start a pool thread, so a second thread of normal priority waits for the work and completes the task.
    /// </remarks>
    public static Task<T> RunAsync<T>(Func<T> compute, bool lowPriority) =>
        Task.Factory.StartNew(() => RunAndWait(compute, lowPriority), CancellationToken.None, TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously, TaskScheduler.Default);

    private static T RunAndWait<T>(Func<T> compute, bool lowPriority)
    {
        T result = default!;
        ExceptionDispatchInfo? failure = null;
        var worker = new Thread(() =>
        {
            try
            {
                if (lowPriority)
                    LowerPriority();
                result = compute();
            }
            catch (Exception exception)
            {
                failure = ExceptionDispatchInfo.Capture(exception);
            }
        })
        { IsBackground = true, Name = "Job worker" };
        worker.Start();
        worker.Join();
        failure?.Throw();
        return result;
    }

    /// <summary>On Linux <see cref="Thread.Priority"/> changes nothing, but each thread has a nice value of its own.</summary>
    private static void LowerPriority()
    {
        if (!OperatingSystem.IsLinux() || SetPriority(ByProcessId, OwnThread, LowestPriority) != 0)
            Thread.CurrentThread.Priority = ThreadPriority.Lowest;
    }

    [DllImport("libc", EntryPoint = "setpriority")]
    private static extern int SetPriority(int which, int who, int priority);
}
