using System.Globalization;

namespace LabCkf.Wiring;

/// <summary>Takes messages to and from the caller, in order. One thread receives and one sends.</summary>
internal interface IEngineCarrier
{
    /// <exception cref="IOException">The caller has gone.</exception>
    EngineMessage Receive();

    /// <exception cref="IOException">The caller has gone.</exception>
    void Send(EngineMessage message);
}

/// <summary>The child process's own pipes, which no other process can open.</summary>
internal sealed class PipeCarrier(Stream input, Stream output) : IEngineCarrier
{
    public EngineMessage Receive() => EngineMessage.Read(input);

    public void Send(EngineMessage message) => message.Write(output);
}

/// <summary>A file for each message, in a folder of the caller's, since MATLAB cannot read a pipe.</summary>
/// <remarks>Whoever reads a message removes it.</remarks>
internal sealed class FolderCarrier : IEngineCarrier
{
    // MATLAB renames slowly, so it marks a message as whole with an empty file.
    private const string Mark = ".ready";

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(2);

    private readonly string _folder;
    private long _received;
    private long _sent;

    public FolderCarrier(string folder)
    {
        _folder = folder;
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        }
    }

    public EngineMessage Receive()
    {
        while (Directory.Exists(_folder))
        {
            // Ctrl-C may cut a message short, and the caller then goes on with the next number.
            for (long number = _received + 1; number <= _received + 2; number++)
            {
                if (File.Exists(PathOf("to-engine", number) + Mark))
                {
                    return Take(number);
                }
            }

            Thread.Sleep(Poll);
        }

        throw new EndOfStreamException();
    }

    public void Send(EngineMessage message)
    {
        string path = PathOf("from-engine", ++_sent);
        using (FileStream file = File.Create(path + ".tmp"))
        {
            message.Write(file);
        }

        BlockedFile.Rename(path + ".tmp", path, BlockedFile.ScanTime);
    }

    private static void Remove(string path)
    {
        try
        {
            File.Delete(path);
        }
        catch (Exception error) when (BlockedFile.IsCause(error))
        {
            // A virus scanner has it. It goes with the folder.
        }
    }

    private EngineMessage Take(long number)
    {
        _received = number;
        string path = PathOf("to-engine", number);
        EngineMessage message;
        using (var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete))
        {
            message = EngineMessage.Read(file);
        }

        Remove(path);
        Remove(path + Mark);
        return message;
    }

    private string PathOf(string direction, long number) =>
        Path.Combine(_folder, string.Create(CultureInfo.InvariantCulture, $"{direction}-{number}"));
}
