using System.Reflection;
using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>The known drivers, and the way to open an instrument.</summary>
public sealed class DriverCatalog
{
    private static readonly (Type Role, string Name)[] Roles =
    [
        (typeof(IAwg), "an AWG"),
        (typeof(IOscilloscope), "an oscilloscope"),
        (typeof(IAttenuator), "an attenuator"),
        (typeof(IPowerMeter), "a power meter"),
        (typeof(ILaser), "a laser"),
        (typeof(IAuxiliary), "an instrument for a table under [instruments]"),
    ];

    private readonly DriverEntry[] _drivers;

    private DriverCatalog(DriverEntry[] drivers) => _drivers = drivers;

    public static DriverCatalog BuiltIn { get; } = new(DriverEntry.FindIn(typeof(DriverCatalog).Assembly));

    /// <summary>
    /// Adds the drivers in a .NET assembly, whose code then runs in this process. They take precedence.
    /// </summary>
    public DriverCatalog WithAssembly(string path)
    {
        try
        {
            return WithAssembly(Assembly.LoadFrom(Path.GetFullPath(path)));
        }
        catch (Exception error)
            when (error
                    is IOException
                        or BadImageFormatException
                        or ReflectionTypeLoadException
                        or ArgumentException
                        or UnauthorizedAccessException
            )
        {
            string cause =
                !File.Exists(path) ? "there is no such file"
                : error is BadImageFormatException ? "it is not a .NET assembly"
                : error.Message.ReplaceLineEndings(" ").TrimEnd('.', ' ');
            throw new InstrumentSetupException(
                $"The drivers in '{path}' cannot be loaded: {cause}. "
                    + "Name a .dll that was built against this version of LabCkf.",
                error
            );
        }
    }

    /// <summary>Adds the drivers in an assembly that is already loaded. They take precedence.</summary>
    public DriverCatalog WithAssembly(Assembly assembly) =>
        DriverEntry.FindIn(assembly) is { Length: > 0 } found
            ? new([.. found, .. _drivers])
            : throw new InstrumentSetupException(
                $"{assembly.GetName().Name} holds no driver. Mark the class with [Drives(manufacturer, model)]."
            );

    /// <summary>Connects, identifies the model and returns its driver. Changes no setting.</summary>
    public async Task<TRole> OpenAsync<TRole>(string resource, InstrumentOptions options, CancellationToken ct)
        where TRole : class, IInstrument
    {
        LinkOptions link = options.Link with { Login = KnownModels.Login(options.Model) };
        return await AttachAsync<TRole>(await ScpiSession.OpenAsync(resource, link, ct), options, ct);
    }

    /// <summary>
    /// Returns the driver for an open session, such as one over a transport of your own. The session is disposed with
    /// the driver, or on failure.
    /// </summary>
    public async Task<TRole> AttachAsync<TRole>(ScpiSession session, InstrumentOptions options, CancellationToken ct)
        where TRole : class, IInstrument
    {
        try
        {
            var identity = InstrumentIdentity.Parse(session.Identity);
            Driver driver = Choose(typeof(TRole), identity, options.Model, session.Name)
                .Create(new(session, identity, options));
            if (options.ExtendedMemory && driver is KeysightM819x { HasExtendedMemory: false })
            {
                throw new InstrumentSetupException(
                    $"{session.Name}: only an M8195A has extended memory. "
                        + $"Leave that option out for the {identity.Model}."
                );
            }

            await driver.StartAsync(ct);
            return (TRole)(object)driver;
        }
        catch
        {
            await session.DisposeAsync();
            throw;
        }
    }

    internal Type? DriverNamedBy(string model) => _drivers.FirstOrDefault(driver => driver.Names(model))?.Type;

    /// <summary>What is wrong with this model in a role, whichever instrument answers. Null if it may do.</summary>
    internal string? Objection(Type role, string model)
    {
        Type[] named = [.. _drivers.Where(driver => driver.Names(model)).Select(driver => driver.Type)];
        bool isTaken = _drivers.Any(driver => role.IsAssignableFrom(driver.Type) && driver.TakesModel(model));
        return named.Length > 0 && !named.Any(role.IsAssignableFrom)
                ? $"the {model} is {RoleNames(named)}, not {RoleNames([role])}"
            : isTaken ? null
            : $"there is no driver for the model '{model}'";
    }

    private static string RoleNames(IEnumerable<Type> types) =>
        string.Join(" or ", Roles.Where(role => types.Any(role.Role.IsAssignableFrom)).Select(role => role.Name));

    private DriverEntry Choose(Type role, InstrumentIdentity identity, string? model, string name)
    {
        // A named model must not hide swapped addresses: the command that opens a shutter also switches an AWG on.
        DriverEntry[] recognising = [.. _drivers.Where(driver => driver.Takes(identity))];
        if (recognising.Length > 0 && !recognising.Any(driver => role.IsAssignableFrom(driver.Type)))
        {
            model = null;
        }

        DriverEntry[] fitting =
        [
            .. _drivers.Where(driver =>
                model is null
                    ? driver.Takes(identity)
                    : driver.Names(model) || driver.Takes(identity with { Model = model })
            ),
        ];
        return fitting.FirstOrDefault(driver => role.IsAssignableFrom(driver.Type))
            ?? throw new InstrumentSetupException(
                fitting.Length > 0
                    ? $"{name} is the {model ?? identity.Model}, which is "
                        + $"{RoleNames(fitting.Select(driver => driver.Type))}, not {RoleNames([role])}. "
                        + "Check the address."
                : model is not null
                    ? $"{name}: there is no driver for the model '{model}'. "
                        + "See docs/reference/instruments.md for the models."
                : $"{name} is '{identity}', for which there is no driver. "
                    + "Name a compatible model, or see docs/how-to/write-a-driver.md."
            );
    }
}
