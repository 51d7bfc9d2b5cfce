using System.Reflection;
using System.Text.RegularExpressions;
using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>A driver class and the instruments that it takes.</summary>
internal sealed class DriverEntry
{
    private readonly Regex _manufacturer,
        _model;
    private readonly ConstructorInfo _constructor;

    private DriverEntry(Type type, DrivesAttribute drives)
    {
        Type = type;
        _constructor = (
            type.IsSubclassOf(typeof(Driver)) && !type.IsAbstract ? type.GetConstructor([typeof(DriverContext)]) : null
        )
            ?? throw new InstrumentSetupException(
                $"{type.Name} is no driver. Derive it from Driver and give it a public constructor that takes a "
                    + "DriverContext."
            );
        try
        {
            _manufacturer = Pattern(drives.Manufacturer);
            _model = Pattern($"^(?:{drives.Model})$");
        }
        catch (ArgumentException error)
        {
            throw new InstrumentSetupException(
                $"{type.Name}: [Drives] takes regular expressions. {error.Message}",
                error
            );
        }

        static Regex Pattern(string text) =>
            new(text, RegexOptions.IgnoreCase | RegexOptions.CultureInvariant, TimeSpan.FromSeconds(10));
    }

    public Type Type { get; }

    public static DriverEntry[] FindIn(Assembly assembly) =>
        [
            .. from type in assembly.GetTypes()
            let drives = type.GetCustomAttribute<DrivesAttribute>()
            where drives is not null
            select new DriverEntry(type, drives),
        ];

    public bool Takes(InstrumentIdentity identity) =>
        _manufacturer.IsMatch(identity.Manufacturer) && TakesModel(identity.Model);

    /// <summary>
    /// Whether the model alone picks this driver, which it cannot where any model of the maker will do.
    /// </summary>
    public bool Names(string model) => TakesModel(model) && !TakesModel("?");

    public bool TakesModel(string model) => _model.IsMatch(model);

    public Driver Create(DriverContext context) =>
        (Driver)_constructor.Invoke(BindingFlags.DoNotWrapExceptions, null, [context], null);
}
