using System.Reflection;

namespace LabCkf.Scpi;

/// <summary>Loads a transport that is not part of the product. What it depends on is found in its own folder.</summary>
internal static class TransportAssembly
{
    /// <exception cref="InstrumentSetupException">The file is missing, or holds no usable provider.</exception>
    public static ITransportProvider Load(string path)
    {
        if (!File.Exists(path))
        {
            throw Unusable(path, "there is no such file");
        }

        try
        {
            Type[] providers = [.. Assembly.LoadFrom(Path.GetFullPath(path)).GetExportedTypes().Where(IsProvider)];
            return providers is [var provider]
                ? (ITransportProvider)Activator.CreateInstance(provider)!
                : throw Unusable(path, $"it must hold one public {nameof(ITransportProvider)}");
        }
        catch (BadImageFormatException)
        {
            throw Unusable(path, "it is not a .NET assembly for this computer");
        }
        catch (TargetInvocationException error)
        {
            throw Unusable(path, error.InnerException!.Message);
        }
        catch (Exception error) when (error is IOException or TypeLoadException or UnauthorizedAccessException)
        {
            throw Unusable(path, error.Message);
        }
    }

    private static bool IsProvider(Type type) =>
        type.IsAssignableTo(typeof(ITransportProvider)) && type.GetConstructor(Type.EmptyTypes) is not null;

    private static InstrumentSetupException Unusable(string path, string cause)
    {
        string ourFolder = Path.TrimEndingDirectorySeparator(AppContext.BaseDirectory);
        return new(
            $"The transport in '{path}' cannot be loaded: {cause.ReplaceLineEndings(" ").TrimEnd('.', ' ')}. "
                + $"Build it against the LabCkf in '{ourFolder}', as docs/how-to/write-a-driver.md shows, "
                + "or leave 'visa_transport' out."
        );
    }
}
