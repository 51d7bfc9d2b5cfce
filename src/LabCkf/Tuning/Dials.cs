using System.Collections.Concurrent;

namespace LabCkf;

/// <summary>Says at which values a channel sends each frame. Turning a dial sends nothing: the channel follows at its next query.</summary>
internal sealed class Dials(TunedValues start)
{
    private readonly ConcurrentDictionary<Constellation, TunedValues> _pinned = new(ReferenceEqualityComparer.Instance);

    public TunedValues Current { get; set; } = start;

    /// <summary>Gives one constellation values of its own, so that a test can alternate between two that are each at their best.</summary>
    public void Pin(Constellation constellation, TunedValues values) => _pinned[constellation] = values;

    public bool IsPinned(Constellation constellation) => _pinned.ContainsKey(constellation);

    public TunedValues For(Constellation constellation) => _pinned.GetValueOrDefault(constellation, Current);

    public TunedValues For(Frame frame) => frame.Tuned ?? For(frame.Constellation);

    /// <summary>The values of frames that travel together, and so cannot differ in a setting.</summary>
    public TunedValues For(IReadOnlyList<Frame> frames)
    {
        TunedValues first = For(frames[0]);
        return frames.All(frame =>
            For(frame).Settings == first.Settings && For(frame).Predistortion == first.Predistortion
        )
            ? first
            : throw new ArgumentException(
                "Frames at different tuned values need queries of their own.",
                nameof(frames)
            );
    }
}
