using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>The published study as one sweep.</summary>
internal static class StudyPlan
{
    public const string QuickKey = "quick";
    public const string FigureKey = "figure";

    public static SweepWork Load(Request request, LabContext context)
    {
        bool isJoint = IsJoint(request.Text(RequestKey.Method) ?? "ckf");
        bool isQuick = request.IsOn(QuickKey);
        bool slides = Slides(request.Text(RequestKey.Recovery) ?? BlockPhaseSearch.Kind.Name);
        Request settings = request.Without(RequestKey.Method, RequestKey.Recovery, QuickKey, FigureKey);
        var planner = new SweepPlanner(file: null, context);
        foreach (string name in Names(request.Find(FigureKey)))
        {
            SweepFile sweep = StudyFiles.Load(name).WithSearch(slides);
            sweep = isQuick ? sweep.Quick() : sweep;
            planner.Add(name, isJoint ? sweep.WithJointFilter() : sweep, settings);
        }

        string folder = $"study{(isJoint ? "-ckf-joint" : "")}{(slides ? "-bps" : "")}{(isQuick ? "-quick" : "")}";
        return new SweepWork(planner.Plan, folder, request, context);
    }

    private static bool IsJoint(string method) =>
        Spelling.Plain(method) switch
        {
            "ckf" => false,
            "ckfjoint" => true,
            _ => throw new BadInputException(
                $"reproduce takes --method ckf or ckf-joint, not '{method}'. "
                    + "For other methods, run labckf sweep on a file of your own."
            ),
        };

    private static bool Slides(string recovery) =>
        Spelling.Plain(recovery) switch
        {
            "block" => false,
            "bps" => true,
            _ => throw new BadInputException(
                $"reproduce takes --recovery block or bps, not '{recovery}'. "
                    + "For another recovery, run labckf sweep on a file of your own."
            ),
        };

    private static IReadOnlyList<string> Names(GivenSetting? figure)
    {
        if (figure is null)
        {
            return StudyFiles.Names;
        }

        return StudyFiles.Names.FirstOrDefault(name => name.Split('-')[0] == figure.Text) is { } one
            ? [one]
            : throw new BadInputException(
                $"{figure.Origin} must be 1 to {StudyFiles.Names.Count}, not '{figure.Text}'."
            );
    }
}
