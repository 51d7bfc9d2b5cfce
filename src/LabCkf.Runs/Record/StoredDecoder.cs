namespace LabCkf.Runs;

/// <summary>decoder.bin: the network receiver fitted to a run's final constellation.</summary>
internal static class StoredDecoder
{
    public static void Save(string runFolder, NetworkDecoder decoder) => SealedFile.Write(Path.Combine(runFolder, RunFolder.DecoderName), decoder.Save);

    /// <summary>Null if the run has not come that far.</summary>
    public static NetworkDecoder? Load(string runFolder) => Path.Combine(runFolder, RunFolder.DecoderName) is var path && File.Exists(path)
        ? SealedFile.Read(path, "Remove it, and a new decoder will be fitted.", NetworkDecoder.Load)
        : null;
}
