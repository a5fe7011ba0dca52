"""M. Śliwiński, "Integrity level verification for safety-related functions"."""

import math

import pytest
from scipy.integrate import quad

from sifproof import verify
from tests.papers.documents import YEAR, example, sif, vote


@pytest.mark.parametrize(("design", "pfd_avg", "sil"), [(1, 4.62e-3, 2), (2, 6.24e-4, 3), (3, 1.008e-3, 2)])
def test_the_three_designs(design, pfd_avg, sil):
    """The figures are the exact model's, by a separate program. His tables 3 to 5 do not follow from his data."""
    document = example(f"sliwinski-{design}")
    summed, exact = verify(document), verify({**document, "variant": "exact"})
    assert exact["pfd_avg"] == pytest.approx(pfd_avg, rel=1.1e-3)  # the three digits that are given
    assert exact["pfd_avg"] < summed["pfd_avg"] < 1.002 * exact["pfd_avg"]
    assert summed["verdict"]["sil_by_failure_measure"] == sil


@pytest.mark.parametrize(("design", "pfd_avg"), [(1, "5.6e-03"), (2, "1.6e-03"), (3, "2.0e-03")])
def test_the_three_designs_with_table_2_as_printed(design, pfd_avg):
    document = example(f"sliwinski-{design}")
    document["subsystems"][0]["each"] = {"lambda_d": 3e-6 / 0.34, "dc": 0.66}
    assert f"{verify(document)['pfd_avg']:.1e}" == pfd_avg


def test_design_1_is_near_his_table_3():
    assert verify(example("sliwinski-1"))["pfd_avg"] == pytest.approx(4.57e-3, rel=0.015)


def test_the_five_cut_sets_of_his_figure_2():
    def group(name, tags):
        return vote(f"1oo{len(tags)}", {"lambda_du": 1e-6}, 0.02, name=name, tags=list(tags))

    result = verify(sif(group("1", "ABC"), {"tag": "D", "lambda_du": 1e-7}, group("2", "EF"), variant="rare_event"))
    found = sorted(sorted(cut_set["events"]) for cut_set in result["cut_sets"])
    assert found == [["A", "B", "C"], ["Common cause: 1"], ["Common cause: 2"], ["D"], ["E", "F"]]


def test_equations_1_to_3_worked_by_hand():
    """D in series with a diverse 1oo2 of E and F. The rates are high, so that every factor of equation 3 shows."""
    beta = 0.1
    rates = {"D": 1e-5, "E": (1 - beta) * 2e-5, "F": (1 - beta) * 6e-5, "C": beta * (2e-5 + 6e-5) / 2}

    def terms(t):
        q = {name: 1 - math.exp(-rate * t) for name, rate in rates.items()}
        w = {name: (1 - q[name]) * rate for name, rate in rates.items()}
        return q["D"], q["C"], q["E"] * q["F"], w["D"], w["C"], q["F"] * w["E"] + q["E"] * w["F"]

    def pfh(t):
        d, c, ef, w_d, w_c, w_ef = terms(t)
        return ((1 - c - ef) * w_d + (1 - d - ef) * w_c + (1 - d - c) * w_ef) / (1 - d - c - ef)

    pair = {"voting": "1oo2", "beta": beta, "members": [{"lambda_du": 2e-5}, {"lambda_du": 6e-5}]}
    result = verify(sif({"lambda_du": 1e-5}, pair, variant="rare_event"))
    assert result["pfd_avg"] == pytest.approx(quad(lambda t: sum(terms(t)[:3]), 0, YEAR)[0] / YEAR, rel=1e-9)
    assert result["pfh"] == pytest.approx(quad(pfh, 0, YEAR)[0] / YEAR, rel=1e-9, abs=0)
