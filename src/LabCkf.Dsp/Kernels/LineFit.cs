namespace LabCkf.Dsp;

/// <summary>
/// A least-squares straight line, kept up to date as points are added. It is level until two of them differ in x.
/// </summary>
internal sealed class LineFit
{
    private double _meanX;
    private double _meanY;
    private double _spreadX;
    private double _spreadXY;

    public int Count { get; private set; }

    public double Slope => _spreadX > 0 ? _spreadXY / _spreadX : 0;

    public void Add(double x, double y)
    {
        Count++;
        double stepX = x - _meanX;
        _meanX += stepX / Count;
        _meanY += (y - _meanY) / Count;
        _spreadX += stepX * (x - _meanX);
        _spreadXY += stepX * (y - _meanY);
    }

    public double At(double x) => _meanY + (Slope * (x - _meanX));
}
