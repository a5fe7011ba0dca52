"""The methods side by side."""

import pytest

from sifproof import verify
from tests.papers.documents import YEAR, example, sif


def compared(document, **settings):
    result = verify({**document, "cross_check": True, **settings})
    rows = {row["variant"]: row for row in result["cross_check"]["engines"]}
    return result["cross_check"], rows, [warning for warning in result["warnings"] if "SIL bands" in warning]


def test_every_engine_takes_the_reactor_and_all_agree_on_its_sil():
    check, rows, warnings = compared(example("sliwinski-2"), demand_rate="0.1 /y")
    assert (len(rows), check["skipped"], check["same_sil"], warnings) == (9, [], True, [])
    figures = [row["pfd_avg"] for row in rows.values()]
    assert check["spread"] == max(figures) / min(figures)
    low, high = rows["monte_carlo"]["confidence_interval"]
    assert low < rows["monte_carlo"]["pfd_avg"] < high
    assert rows["demand"]["pfad"] > 0


def test_another_band_is_explained_by_the_assumption_behind_it():
    # λT/2 is 1.3e-3, and model II gives 57 % of that.
    check, rows, (warning,) = compared(sif({"lambda_du": 3e-7}))
    assert (check["same_sil"], rows["exact"]["sil"], rows["mean_repair"]["sil"]) == (False, 2, 3)
    assert "`markov/mean_repair` gives SIL 3" in warning
    assert "before the test" in warning


def test_sampling_noise_is_named_as_such():
    on_the_limit = sif({"lambda_du": 2.0013e-3 / YEAR})
    runs = (compared(on_the_limit, simulation={"seed": seed, "histories": 1000})[2] for seed in range(20))
    warning = next(warning for warnings in runs for warning in warnings if "monte_carlo" in warning)
    assert "sampling noise alone" in warning


@pytest.mark.parametrize(
    ("element", "variant", "reason"),
    [
        ({"lambda_du": 1e-6}, "demand", "rate of real demands"),
        ({"lambda_du": 1e-6, "weibull": {"shape": 2, "scale": "50 y"}}, "exact", "Weibull"),
    ],
)
def test_an_engine_that_cannot_take_the_document_is_skipped_with_the_cause(element, variant, reason):
    check, rows, _ = compared(sif(element), engine="simulation")
    assert variant not in rows
    assert reason in next(row["reason"] for row in check["skipped"] if row["variant"] == variant)
