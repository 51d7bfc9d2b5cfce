namespace LabCkf;

/// <summary>Chooses the model and the start for a loss and a set of constraints.</summary>
internal static class CkfTrainers
{
    public static Method Method { get; } = Method.Of<CkfSettings>("ckf", Create) with { CanShape = true };

    /// <param name="setup">Without a model, since the constraints make that.</param>
    public static ITrainer Create(TrainingSetup setup, CkfSettings settings)
    {
        setup = setup with { Constraints = setup.Constraints with { ZeroMean = setup.ZeroMean } };
        if (setup.ChoosesProbabilities)
        {
            return ShapingTrainers.Create(setup, settings);
        }

        Constraints constraints = setup.Constraints;
        CkfTrainer From(Constellation start) => new(setup with { Model = constraints.ModelFrom(start) }, settings);
        if (setup.Start is not null || setup.Loss is not ILabelLoss)
        {
            return From(
                setup.Start ?? SymmetricPoints.SymmetricQam(setup.Order, constraints.Symmetry).WithLabels(null)
            );
        }

        // A rectangle has no quarter turn. At 4 and 8 points, no other start leads to a better optimum than the grid.
        return GrayLayouts.Grid(setup.Order).Symmetry % constraints.Symmetry != 0 ? From(GrayLayouts.Rings(setup.Order))
            : setup.Order is 4 or 8 ? From(GrayLayouts.Grid(setup.Order))
            : new GrayStartTrainer(setup, From);
    }
}
