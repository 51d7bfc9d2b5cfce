import numpy as np
import pytest
from support import awgn, events, short

import labckf


def test_a_loop_with_bad_shots_and_a_save_ends_where_train_does():
    options = {"start": np.exp(2j * np.pi * np.arange(8) / 8), "iterations": 5, **short()}
    straight = labckf.train(channel=awgn, **options)

    first = labckf.Optimiser(**options)
    for _ in range(2):
        query = first.ask()
        first.repeat("the scope did not trigger")
        with pytest.raises(ValueError, match="returned NaN"):
            first.tell(query.sent * np.nan)
        assert np.array_equal(first.ask().sent, query.sent)
        first.tell(awgn(query.sent, query.points, query.seeds))
    folder = first.save()
    with pytest.raises(labckf.Error, match="restore"):
        first.ask()

    with labckf.Optimiser.restore(folder) as second:
        are_tests = []
        for query in second:
            are_tests.append(query.is_test)
            second.tell(awgn(query.sent, query.points, query.seeds))

    assert are_tests.count(False) == 3
    assert np.array_equal(second.result.points, straight.points)
    assert second.result.figures == straight.figures
    assert len(events(folder, "fault")) == 2
