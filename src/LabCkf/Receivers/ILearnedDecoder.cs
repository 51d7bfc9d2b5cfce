namespace LabCkf;

/// <summary>A matrix of weights, row by row. A vector has one column.</summary>
internal sealed record NamedArray(string Name, int Rows, int Columns, float[] Values);

/// <summary>A decoder that can be stored with a run and taken to other programs.</summary>
internal interface ILearnedDecoder : IDecoder
{
    ReceiverKind Kind { get; }

    /// <summary>Reads whichever kind was saved.</summary>
    /// <exception cref="InvalidDataException">The bytes are not a decoder that this version can read.</exception>
    static ILearnedDecoder Load(BinaryReader reader) =>
        reader.ReadInt32() switch
        {
            RecurrentDecoder.Format => new RecurrentDecoder(
                RecurrentEqualiser.Load(reader),
                NetworkDecoder.Load(reader)
            ),
            int format => NetworkDecoder.Load(reader, format),
        };

    /// <summary>
    /// Copies of all that the forward pass needs, under the names in docs/explanation/receivers.md.
    /// The names are a promise to users.
    /// </summary>
    IReadOnlyList<NamedArray> Arrays();

    void Save(BinaryWriter writer);
}
