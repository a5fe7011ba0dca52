"""The worked examples of the SIL training slides, by `rbd/simplified`. Times are in years, as they are there."""

from decimal import Decimal

import pytest

from sifproof import verify
from tests.papers.documents import YEAR, example, sif, vote


def printed(text):
    """To 1 %, or to the printed digits."""
    return pytest.approx(float(text), rel=0.01, abs=0.5 * 10.0 ** Decimal(text).as_tuple().exponent)


def simplified(*subsystems, years=1, mission=None, **proof_test):
    test = {"interval": years * YEAR, **proof_test}
    return verify(sif(*subsystems, variant="simplified", mission_time=(mission or years) * YEAR, proof_test=test))


@pytest.mark.parametrize(
    ("loop", "pfd_avg", "rrf", "sil"),
    [
        ("1oo1", "0.011765", "85", 1),
        ("1oo1-valve-tests", "0.004452", "225", 2),
        ("1oo2", "0.00073528", "1360", 3),
        ("1oo2-valve", "0.00120533", "829", 2),
        ("2oo3", "0.00102414", "976", 2),
    ],
)
def test_the_loops(loop, pfd_avg, rrf, sil):
    result = verify(example(f"slides-{loop}"))
    assert (result["pfd_avg"], result["rrf"]) == (printed(pfd_avg), printed(rrf))
    assert result["verdict"]["sil_by_failure_measure"] == sil


@pytest.mark.parametrize(
    ("index", "mtbf", "mttf_spurious", "pfd_avg", "share", "sff"),
    [
        (0, "102", "125", "0.000400", "0.0340", "0.918"),
        (1, "314", "629", "0.000095", "0.0081", "0.940"),
        (2, "685", "741", "0.000005", "0.0004", "0.993"),
        (3, "12", "24", "0.010915", "0.9278", "0.738"),  # the share is misprinted as 92.87 %
        (4, "167", "189", "0.000350", "0.0297", "0.883"),
    ],
)
def test_each_element_of_the_1oo1_loop(index, mtbf, mttf_spurious, pfd_avg, share, sff):
    (element,) = verify(example("slides-1oo1"))["subsystems"][index]["elements"]
    found = [element["mtbf"] / YEAR, element["mttf_spurious"] / YEAR, *map(element.get, ("pfd_avg", "share", "sff"))]
    assert found == [printed(text) for text in (mtbf, mttf_spurious, pfd_avg, share, sff)]


def test_the_totals_of_the_1oo1_loop():
    result = verify(example("slides-1oo1"))
    assert (result["mtbf"] / YEAR, result["mttf_spurious"] / YEAR) == (printed("10"), printed("17"))


def test_the_shares_with_the_valve_tested_every_four_months():
    shares = [subsystem["share"] for subsystem in verify(example("slides-1oo1-valve-tests"))["subsystems"]]
    assert shares == [printed(text) for text in ("0.0898", "0.0213", "0.0011", "0.8091", "0.0786")]


def test_each_subsystem_of_the_1oo2_loop():
    rows = verify(example("slides-1oo2"))["subsystems"]
    # The valve is misprinted as 0.00068768.
    pfds = ("0.00002019", "0.00000476", "0.00000500", "0.00068911", "0.00001765")
    assert [row["pfd_avg"] for row in rows] == [printed(text) for text in pfds]
    years = [1 / row["spurious_trip_rate"] / YEAR for row in rows]
    assert years == [printed(text) for text in ("62.5", "314.4", "741", "12", "94.3")]


def test_55546_years_between_trips_is_a_2oo3_of_whole_loops_without_common_cause():
    loops = vote("2oo3", {"voting": "series", "members": example("slides-1oo1")["subsystems"]})
    assert verify(sif(loops, variant="simplified", mttr="0.0009 y"))["mttf_spurious"] / YEAR == printed("55546")


@pytest.mark.parametrize(
    ("beta", "pfd_avg"), [(0, "0.00003"), (0.01, "0.000082"), (0.05, "0.00028"), (0.1, "0.000527")]
)
def test_the_effect_of_beta(beta, pfd_avg):
    assert simplified(vote("1oo2", {"lambda_du": "0.01 /y"}, beta))["pfd_avg"] == printed(pfd_avg)


@pytest.mark.parametrize(
    ("years", "column"),
    [
        (1, ("0.005900000", "0.000042350", "0.010900000", "0.000127049")),
        (3, ("0.015300000", "0.000309005", "0.030300000", "0.000927016")),
        (5, ("0.025180", "0.000842", "0.050180", "0.002527")),
        (10, ("0.050090", "0.003342", "0.100090", "0.010027")),
    ],
)
def test_tables_14_to_17(years, column):
    groups = [vote(voting, {"lambda_du": "0.01 /y"}) for voting in ("1oo1", "1oo2", "2oo2", "2oo3")]
    found = [simplified(group, years=years, duration="0.0009 y")["pfd_avg"] for group in groups]
    assert found == [pytest.approx(float(text), rel=1e-3) for text in column]


@pytest.mark.parametrize(
    ("lambda_du", "settings", "pfd_avg", "rrf"),
    [
        ("0.01 /y", {"coverage": 0.9, "mission": 12}, "0.0105", "95"),
        ("0.01 /y", {"coverage": 0.99, "mission": 12}, "0.0056", "178.6"),  # 1/0.0056, which is printed as 178
        ("0.002 /y", {"duration": 8}, "0.0019", "526"),
        ("0.002 /y", {"duration": 96}, "0.012", "83.6"),  # misprinted as 0.011 and 90
    ],
    ids=list("abcd"),
)
def test_examples_a_to_d(lambda_du, settings, pfd_avg, rrf):
    result = simplified({"lambda_du": lambda_du}, **settings)
    assert (result["pfd_avg"], result["rrf"]) == (printed(pfd_avg), printed(rrf))
