namespace LabCkf.VirtualBench;

/// <summary>
/// A command that an instrument refuses, by its SCPI error number. Other dialects translate the number.
/// </summary>
internal sealed class DeviceException(int code, string message) : Exception(message)
{
    public int Code { get; } = code;

    /// <summary>After a command error, unlike an execution error, the rest of the message is discarded.</summary>
    public bool IsCommandError => Code is <= -100 and > -200;

    public static DeviceException Syntax() => new(-102, "Syntax error");

    public static DeviceException DataType() => new(-104, "Data type error");

    public static DeviceException TooManyParameters() => new(-108, "Parameter not allowed");

    public static DeviceException MissingParameter() => new(-109, "Missing parameter");

    public static DeviceException UndefinedHeader() => new(-113, "Undefined header");

    public static DeviceException HeaderSuffix() => new(-114, "Header suffix out of range");

    public static DeviceException UnitSuffix() => new(-131, "Invalid suffix");

    public static DeviceException InvalidBlock() => new(-161, "Invalid block data");

    public static DeviceException Conflict(string why) => new(-221, $"Settings conflict;{why}");

    public static DeviceException OutOfRange(string what) => new(-222, $"Data out of range;{what}");

    public static DeviceException TooMuchData() => new(-223, "Too much data");

    public static DeviceException IllegalValue() => new(-224, "Illegal parameter value");

    public static DeviceException OutOfMemory() => new(-225, "Out of memory");

    public static DeviceException NoData() => new(-230, "Data corrupt or stale");

    public static DeviceException BadSlot() => new(-303, "Module slot empty or slot / channel invalid");

    public static DeviceException Interrupted() => new(-410, "Query INTERRUPTED");
}
