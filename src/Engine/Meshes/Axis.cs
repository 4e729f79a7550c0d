using AeWeak.Engine.Models;

namespace AeWeak.Engine.Meshes;

/// <summary>The nodes of one state, evenly spaced in a layout's position.</summary>
internal sealed class Axis
{
    private readonly double _spacing, _margin, _offset, _scale = 1;

    /// <summary>The end nodes stand <paramref name="margin"/> spacings inside the layout's ends.</summary>
    public Axis(AxisLayout layout, int count, double margin = 0)
    {
        Layout = layout;
        _margin = margin;
        _spacing = layout.Length / (count - 1 + (2 * margin));
        Nodes = new double[count];
        for (var i = 0; i < count; i++)
            Nodes[i] = StateAt(i);
    }

    private Axis(Axis source, double offset, double scale)
    {
        (Layout, _margin, _spacing) = (source.Layout, source._margin, source._spacing);
        (_offset, _scale) = (offset + (scale * source._offset), scale * source._scale);
        Nodes = [.. source.Nodes.Select(node => offset + (scale * node))];
    }

    public AxisLayout Layout { get; }

    public double[] Nodes { get; }

    public int Count => Nodes.Length;

    /// <summary>How much longer this is than the axis that it follows.</summary>
    public double Scale => _scale;

    /// <summary>The fractional index of a state.</summary>
    public double IndexOf(double state) => (Layout.PositionOf(Unmoved(state)) / _spacing) - _margin;

    public double StateAt(double index) =>
        Moved(Layout.StateAt(index == Count - 1 + _margin ? Layout.Length : (index + _margin) * _spacing));

    public Axis Mapped(double offset, double scale) => new(this, offset, scale);

    /// <summary>The same nodes carried along by the ends of the state's range, which a bumped parameter may have moved.</summary>
    public Axis Following(LampertiTransform moved, double most)
    {
        var (low, high) = (Shift(Layout.Map.Low, moved.Low), Shift(Layout.Map.High, moved.High));
        if (low is null or 0 && high is null or 0)
            return this;
        var stretch = (high - low) / (Layout.Map.High?.Level - Layout.Map.Low?.Level) ?? 0;
        return new Axis(this, low is null ? high!.Value : low.Value - (stretch * Layout.Map.Low!.Value.Level), 1 + stretch);

        double? Shift(NaturalEnd? from, NaturalEnd? to) =>
            to?.Level - from?.Level is { } shift && Math.Abs(shift) <= most ? shift : null;
    }

    /// <summary>The state's place on the axis that this one follows.</summary>
    public double Unmoved(double state) => (state - _offset) / _scale;

    public double Moved(double state) => _offset + (_scale * state);
}
