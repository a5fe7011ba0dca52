"""The four importance measures, worked by hand for A in series with a 1oo2 of B and C."""

import math

import pytest

from sifproof import verify
from tests.papers.documents import YEAR, sif


def importance(a, b, c, variant):
    result = verify(sif(a, {"voting": "1oo2", "beta": 0, "members": [b, c]}, variant=variant))
    return [element["importance"] for subsystem in result["subsystems"] for element in subsystem["elements"]]


def measures(pfd, if_down, if_up):
    return pytest.approx(
        {
            "birnbaum": if_down - if_up,
            "fussell_vesely": 1 - if_up / pfd,
            "risk_achievement_worth": if_down / pfd,
            "risk_reduction_worth": pfd / if_up,
        },
        rel=1e-8,
    )


@pytest.mark.parametrize("variant", ["exact", "multiphase"])
def test_with_fixed_figures(variant):
    pfd = 0.0298  # 0.01 + 0.99 × 0.1 × 0.2
    found = importance({"pfd": 0.01}, {"pfd": 0.1}, {"pfd": 0.2}, variant)
    assert found == [measures(pfd, 1, 0.02), measures(pfd, 0.208, 0.01), measures(pfd, 0.109, 0.01)]


@pytest.mark.parametrize("variant", ["exact", "multiphase"])
def test_with_rates_they_are_means_over_the_mission(variant):
    a, b, c = 1e-6, 2e-5, 5e-5

    def up(rate):
        return (1 - math.exp(-rate * YEAR)) / (rate * YEAR)

    pfd = 1 - up(a + b) - up(a + c) + up(a + b + c)
    assert importance({"lambda_du": a}, {"lambda_du": b}, {"lambda_du": c}, variant) == [
        measures(pfd, 1, 1 - up(b) - up(c) + up(b + c)),
        measures(pfd, 1 - up(a + c), 1 - up(a)),
        measures(pfd, 1 - up(a + b), 1 - up(a)),
    ]
