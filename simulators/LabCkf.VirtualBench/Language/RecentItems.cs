namespace LabCkf.VirtualBench;

/// <summary>A thread-safe log that forgets its oldest entries, since a bench is served for hours.</summary>
internal sealed class RecentItems<T>
{
    private const int Capacity = 100_000;
    private readonly Queue<T> _items = new();

    public void Add(T item)
    {
        lock (_items)
        {
            if (_items.Count == Capacity)
            {
                _items.Dequeue();
            }

            _items.Enqueue(item);
        }
    }

    public T[] Snapshot()
    {
        lock (_items)
        {
            return [.. _items];
        }
    }
}
