namespace LabCkf.Runs;

internal sealed partial class TrackingPolicy
{
    // Stands first, where a checkpoint that lacks the additions has the symbols of an iteration, which are never 0.
    private const int AdditionsMark = 0;

    public void Save(BinaryWriter writer)
    {
        writer.Write(AdditionsMark);
        Ledger.Write(writer);
        Array.ForEach([Ledger.Iterations, _references.QamDue], writer.Write);
        Array.ForEach(
            [IsNewInService, _isReviewDue, _earlier.Count > 0, Challenger is not null, LastChange is not null],
            writer.Write
        );
        writer.WriteConstellation(Start);
        Service.Write(writer);
        _earlier.FirstOrDefault()?.Write(writer);
        Challenger?.Write(writer);
        LastChange?.Write(writer);
        _trial.Write(writer);
        _plan.Write(writer);
        _allowance.Save(writer);
        _watch.Save(writer);
        SaveAdditions(writer);
        SaveTwin(writer);
    }

    public void Load(BinaryReader reader)
    {
        int first = reader.ReadInt32();
        bool hasAdditions = first == AdditionsMark;
        Ledger = TrackingLedger.Read(reader, iterationSymbols: hasAdditions ? reader.ReadInt32() : first);
        if (Ledger.IterationSymbols != costs.Iteration || reader.ReadInt32() != Ledger.Iterations)
        {
            throw new InvalidDataException();
        }

        _references.QamDue = reader.ReadInt32();
        IsNewInService = reader.ReadBoolean();
        _isReviewDue = reader.ReadBoolean();
        bool hasEarlier = reader.ReadBoolean();
        bool hasChallenger = reader.ReadBoolean();
        bool hasChanged = reader.ReadBoolean();
        Start = reader.ReadConstellation();
        Service = ModulationFormat.Read(reader);
        if (hasEarlier && ModulationFormat.Read(reader) is { Promotion: not 0 } lastDisplaced)
        {
            _earlier.Add(lastDisplaced);
        }

        Challenger = hasChallenger ? ModulationFormat.Read(reader) : null;
        LastChange = hasChanged ? ServiceChange.Read(reader) : null;
        _trial = Trial.Read(reader);
        _plan = SearchPlan.Read(reader);
        _allowance.Load(reader);
        _watch.Load(reader);
        if (hasAdditions)
        {
            LoadAdditions(reader);
            LoadTwin(reader);
        }
        else
        {
            // Such a checkpoint's lead over the start may be of any age.
            _references.IsStartStale = true;
        }
    }

    private void SaveAdditions(BinaryWriter writer)
    {
        Ledger.WriteAdditions(writer);
        writer.Write(_references.IsStartStale);
        writer.Write(_mayExceedLoss);
        writer.Write(_probeLeadBits);
        ModulationFormat[] older = [.. _earlier.Skip(1)];
        writer.Write(older.Length);
        Array.ForEach(older, format => format.Write(writer));
    }

    private void LoadAdditions(BinaryReader reader)
    {
        Ledger = Ledger.ReadAdditions(reader);
        _references.IsStartStale = reader.ReadBoolean();
        _mayExceedLoss = reader.ReadBoolean();
        _probeLeadBits = reader.ReadDouble();
        int older = reader.ReadCount(MostEarlier);
        _earlier.AddRange(Enumerable.Range(0, older).Select(_ => ModulationFormat.Read(reader)));
    }
}
