namespace LabCkf;

/// <summary>Chooses the model and the start for a loss and a set of constraints.</summary>
internal static class CkfTrainers
{
    public static Method Method { get; } = Method.Of<CkfSettings>("ckf", Create) with { CanShape = true };

    /// <param name="setup">Without a model, since the constraints make that.</param>
    public static ITrainer Create(TrainingSetup setup, CkfSettings settings)
    {
        Constraints constraints = setup.Constraints with { ZeroMean = setup.ZeroMean };
        CkfTrainer From(Constellation start) => new(setup with { Model = constraints.ModelFrom(start) }, settings);
        if (setup.Start is not null || setup.Loss is not ILabelLoss)
        {
            return From(
                setup.Start ?? SymmetricPoints.SymmetricQam(setup.Order, constraints.Symmetry).WithLabels(null)
            );
        }

        // A rectangle has no quarter turn. At 4, 8 and 128 points, rings lead to no better optimum than the grid.
        Constellation grid = GrayLayouts.Grid(setup.Order),
            rings = GrayLayouts.Rings(setup.Order);
        return grid.Symmetry % constraints.Symmetry != 0 ? From(rings)
            : setup.Order is 4 or 8 or 128 ? From(grid)
            : new GrayStartTrainer(From(grid), From(rings));
    }
}
