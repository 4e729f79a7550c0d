namespace AeWeak.Engine;

/// <summary>The side of the strike on which an option pays.</summary>
public enum Right
{
    /// <summary>Pays above the strike.</summary>
    Call,

    /// <summary>Pays below the strike.</summary>
    Put,
}
