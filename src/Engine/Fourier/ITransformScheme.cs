using AeWeak.Engine.Fourier.Factors;

namespace AeWeak.Engine.Fourier;

/// <summary>A way to find the factors' transforms at rising levels of resolution. Each level refines everything that can err.</summary>
internal interface ITransformScheme
{
    int Levels { get; }

    /// <summary>About the most by which a level divides the error. An attempt ends once the levels left cannot suffice.</summary>
    double MostGain { get; }

    /// <summary>Whether it has spent all the work that it may.</summary>
    bool IsExhausted => false;

    IFactorTransform Start(int group, int level);

    MethodRun Describe(int level);
}
