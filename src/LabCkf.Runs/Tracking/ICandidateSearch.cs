namespace LabCkf.Runs;

/// <summary>What the <see cref="TrackingPolicy"/> needs of a trainer, however that is driven.</summary>
internal interface ICandidateSearch
{
    Constellation Candidate { get; }

    /// <summary>Goes back in the trainer's schedule, to no further than this share of it.</summary>
    void Loosen(double progress);

    /// <summary>Forgets everything, and carries on from these points.</summary>
    void Restart(Constellation origin);
}
