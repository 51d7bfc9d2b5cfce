using System.Reflection;
using System.Runtime.ExceptionServices;
using static System.FormattableString;

namespace LabCkf.Api;

/// <summary>Callers meet the framework's exception types and their own, never our internal ones.</summary>
internal static class PublicErrors
{
    /// <summary>Runs off the caller's thread, so that a window's message loop is neither held nor needed.</summary>
    public static async Task<T> RunAsync<T>(Func<Task<T>> work)
    {
        try
        {
            return await Task.Run(work).ConfigureAwait(false);
        }
        catch (Exception error) when (error is AggregateException or BadInputException or ChannelFailedException)
        {
            ExceptionDispatchInfo.Throw(Translate(error));
            throw;
        }
    }

    /// <summary>Holds a settings record to the ranges that an experiment file is held to.</summary>
    public static T InRange<T>(T settings)
    {
        foreach (PropertyInfo property in typeof(T).GetProperties())
        {
            if (
                property.GetCustomAttribute<SettingAttribute>() is { } range
                && property.GetValue(settings) is (int or double) and IConvertible number
                && !(number.ToDouble(null) >= range.Min && number.ToDouble(null) <= range.Max)
            )
            {
                throw new ArgumentOutOfRangeException(
                    property.Name,
                    number,
                    Invariant($"{property.Name} must be from {range.Min} to {range.Max}.")
                );
            }
        }

        return settings;
    }

    private static Exception Translate(Exception error) =>
        error switch
        {
            // Parallel loops wrap what is thrown inside them.
            AggregateException { InnerException: { } inner } => Translate(inner),
            BadInputException => new ArgumentException(error.Message, error),
            ChannelFailedException => new IOException(error.Message, error),
            _ => error,
        };
}
