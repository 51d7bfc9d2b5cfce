using static LabCkf.CkfConstants.Stages;

namespace LabCkf;

/// <summary>Chooses the trainer and its starts where probabilities are learned or an entropy is fixed.</summary>
internal static class ShapingTrainers
{
    private const double EntropyToleranceBits = 1e-6;
    private const double SameRing = 1e-6;

    public static ITrainer Create(TrainingSetup setup, CkfSettings settings)
    {
        Check(setup, settings);
        if (setup.Shaping == ShapingKind.Geometric)
        {
            Constellation start = AtEntropy(setup, setup.Start ?? Layouts(setup).First());
            return new CkfTrainer(setup with { Model = setup.Constraints.ModelFrom(start) }, settings);
        }

        var plan = new ShapingPlan(setup, settings);
        bool isJoint = setup.Shaping == ShapingKind.Joint;
        if (setup.Start is not null)
        {
            Constellation start = AtEntropy(setup, Labelled(setup, setup.Start));
            return isJoint
                ? new JointShapingTrainer(setup, plan, NewLoss(setup), start)
                : new ProbabilisticTrainer(setup, plan, NewLoss(setup), start);
        }

        return new ExponentStartTrainer(
            setup,
            plan,
            [.. Layouts(setup).SelectMany(layout => Ladder(setup, layout))],
            start =>
                isJoint
                    ? new GuardedJointTrainer(setup, plan, start)
                    : new ProbabilisticTrainer(setup, plan, NewLoss(setup), start)
        );
    }

    /// <summary>The objective, with a decoder of its own if it needs one.</summary>
    public static IDifferentiableLoss NewLoss(TrainingSetup setup) =>
        setup.Loss is null && setup.Receiver != ReceiverKind.Gaussian ? new NetworkLoss() : GaussianLoss(setup);

    /// <summary>The objective as the Gaussian receiver has it, which leads until a decoder is fitted.</summary>
    public static IDifferentiableLoss GaussianLoss(TrainingSetup setup) =>
        setup.Loss is IDifferentiableLoss own and not IFittedLoss ? own : new SymbolLoss();

    private static void Check(TrainingSetup setup, CkfSettings settings)
    {
        setup.Constraints.Check(setup.Order, setup.Start);
        if (setup.Start is { } start && start.Order != setup.Order)
        {
            throw new BadInputException(
                $"The order is {setup.Order}, but the start has {start.Order} points. Make them agree."
            );
        }

        bool isGuided = settings.Guided && setup.Loss is null or (IDifferentiableLoss and not IFittedLoss);
        if (setup.Shaping != ShapingKind.Geometric && !isGuided)
        {
            throw new BadInputException(
                "Probabilities are learned only for MI or GMI, and only with ckf.guided = true. "
                    + "Use those, or geometric shaping."
            );
        }

        if (
            setup is { Shaping: ShapingKind.Probabilistic, Constraints: { EntropyBits: not null, MaxPaprDb: not null } }
        )
        {
            throw new BadInputException(
                "With the points fixed, the entropy all but settles the PAPR. "
                    + "Leave out the entropy or the PAPR limit, or use joint shaping."
            );
        }
    }

    // QAM comes first. Where it has no Gray code, layouts that have one may be better for GMI.
    private static IEnumerable<Constellation> Layouts(TrainingSetup setup)
    {
        int fold = setup.Constraints.Symmetry;
        Constellation qam = SymmetricPoints.SymmetricQam(setup.Order, fold);
        if (setup.Loss is not ILabelLoss)
        {
            return [setup.Shaping == ShapingKind.Probabilistic ? qam : qam.WithLabels(null)];
        }

        Constellation[] layouts = qam.Labels is null
            ? [Labelled(setup, qam), GrayLayouts.Grid(setup.Order), GrayLayouts.Rings(setup.Order)]
            : [qam];
        return layouts.Where(layout => layout.Symmetry % fold == 0);
    }

    private static Constellation Labelled(TrainingSetup setup, Constellation points) =>
        setup.Loss is ILabelLoss bitwise ? points.WithLabels(bitwise.StartLabels(points)) : points;

    private static IEnumerable<Constellation> Ladder(TrainingSetup setup, Constellation layout)
    {
        Constellation rung = AtEntropy(setup, layout);
        yield return rung;

        double[] powers = layout.Each(layout.PowerOf);
        double innermost = powers.Min();
        int leftAtLast = Math.Max(Constellation.MinOrder, powers.Count(power => power < innermost + SameRing));
        double lastBits = Math.Log2(leftAtLast) + LastRungBits;
        for (
            double exponent = LeastExponent;
            setup.Constraints.EntropyBits is null && rung.EntropyBits > lastBits;
            exponent *= ExponentFactor
        )
        {
            yield return rung = MaxwellBoltzmann.Shape(layout, exponent);
        }
    }

    /// <summary>The start at the entropy asked for, if any. Equally likely points become Maxwell-Boltzmann.</summary>
    private static Constellation AtEntropy(TrainingSetup setup, Constellation start)
    {
        if (setup.Constraints.EntropyBits is not { } entropyBits)
        {
            return start;
        }

        Constellation shaped = start.Probabilities is null
            ? MaxwellBoltzmann.Shape(start, MaxwellBoltzmann.ExponentFor(start, entropyBits))
            : start;
        shaped = shaped.WithProbabilities(new ShapingFamily(setup, shaped, setup.Constraints.Symmetry).Start);
        return Math.Abs(shaped.EntropyBits - entropyBits) < EntropyToleranceBits
            ? shaped
            : throw new BadInputException(
                FormattableString.Invariant(
                    $"Shaping the start cannot bring its entropy below {shaped.EntropyBits:F3} bit. "
                ) + "Ask for more, or give a start whose probabilities have the entropy that you want."
            );
    }
}
