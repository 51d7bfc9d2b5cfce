using System.Numerics;

namespace LabCkf.Api;

/// <summary>What training minimises in place of the cross-entropy. It needs no gradient.</summary>
public interface IFrameLoss
{
    /// <summary>The frame's mean loss: finite, and zero at best. It is called from several threads at once.</summary>
    /// <param name="received">One sample for each symbol sent.</param>
    double Measure(SentFrame sent, ReadOnlySpan<Complex> received);
}
