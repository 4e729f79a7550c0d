namespace AeWeak.Engine.Grids;

/// <summary>The nodes of one state, evenly spaced in a layout's position.</summary>
internal sealed class Axis
{
    private readonly double _spacing, _margin;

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

    public AxisLayout Layout { get; }

    public double[] Nodes { get; }

    public int Count => Nodes.Length;

    /// <summary>The fractional index of a state.</summary>
    public double IndexOf(double state) => (Layout.PositionOf(state) / _spacing) - _margin;

    public double StateAt(double index) => Layout.StateAt(index == Count - 1 + _margin ? Layout.Length : (index + _margin) * _spacing);
}
