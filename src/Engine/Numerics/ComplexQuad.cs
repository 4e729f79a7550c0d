using System.Runtime.CompilerServices;

namespace AeWeak.Engine.Numerics;

/// <summary>Four complex numbers, one in each SIMD lane.</summary>
internal readonly struct ComplexQuad(Vector256<double> re, Vector256<double> im)
{
    public readonly Vector256<double> Re = re, Im = im;

    public static ComplexQuad One => new(Vector256<double>.One, default);

    public Vector256<double> Magnitude => Vector256.Sqrt(Quads.Fma(Re, Re, Im * Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexQuad operator +(ComplexQuad a, ComplexQuad b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexQuad operator +(ComplexQuad a, double b) => new(a.Re + Quads.All(b), a.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexQuad operator -(ComplexQuad a, ComplexQuad b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexQuad operator *(double a, ComplexQuad b) => new(b.Re * a, b.Im * a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexQuad operator *(ComplexQuad a, ComplexQuad b) =>
        new(Quads.Fnma(a.Im, b.Im, a.Re * b.Re), Quads.Fma(a.Im, b.Re, a.Re * b.Im));

    /// <summary>This plus a b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexQuad Plus(double a, ComplexQuad b) => new(Quads.Fma(Quads.All(a), b.Re, Re), Quads.Fma(Quads.All(a), b.Im, Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexQuad Plus(ComplexQuad a, ComplexQuad b) =>
        new(Quads.Fnma(a.Im, b.Im, Quads.Fma(a.Re, b.Re, Re)), Quads.Fma(a.Im, b.Re, Quads.Fma(a.Re, b.Im, Im)));

    /// <summary>This less a b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexQuad Less(ComplexQuad a, ComplexQuad b) =>
        new(Quads.Fma(a.Im, b.Im, Quads.Fnma(a.Re, b.Re, Re)), Quads.Fnma(a.Im, b.Re, Quads.Fnma(a.Re, b.Im, Im)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexQuad Reciprocal()
    {
        var scale = Vector256<double>.One / Quads.Fma(Re, Re, Im * Im);
        return new(Re * scale, -Im * scale);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public ComplexQuad Exp()
    {
        var size = Vector256.Exp(Re);
        return Im == Vector256<double>.Zero ? new(size, default) : Rotated(size, Im);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static ComplexQuad Rotated(Vector256<double> size, Vector256<double> angle)
    {
        var (sine, cosine) = Vector256.SinCos(angle);
        return new(size * cosine, size * sine);
    }
}
