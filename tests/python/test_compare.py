import pytest
from support import SMALL_TEST

import labckf


def test_results_and_wildcards_are_compared():
    def score(snr_db):
        return labckf.evaluate("qam", channel="awgn", order=4, snr=snr_db, out=f"runs/{snr_db}", **SMALL_TEST)

    low, high = score(3), score(6)

    compared = labckf.compare(high, "runs/*", out="both")

    rates = [run["rate"]["mean"] for run in compared.results["runs"]]
    assert rates == [high.figures["mi"].mean, low.figures["mi"].mean]
    assert "The SNR differs" in repr(compared)
    assert (compared.folder / "compare.html").is_file()
    with pytest.raises(labckf.InputError, match="each run by itself"):
        labckf.compare([low, high])
