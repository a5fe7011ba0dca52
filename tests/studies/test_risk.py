import pytest

from tests.studies.cases import YEAR, element, faults, sif, study


def test_the_training_slides_rrf():
    result = study("risk_target", hazard_frequency="10 /y", tolerable_frequency="1 /100 y")
    assert (result["required_rrf"], result["required_pfd_avg"], result["required_sil"]) == (1000, 0.001, 2)
    assert (result["mode"], result["target"]) == ("high_demand", {"pfh": pytest.approx(0.01 / YEAR)})


@pytest.mark.parametrize(
    ("tolerable", "rrf", "sil", "status"),
    [
        (0.02, 1, 0, "no_target"),
        (2e-3, 5, 0, "pass"),
        (5e-5, 200, 2, "pass"),
        (5e-6, 2000, 3, "fail"),
        (1e-8, 1e6, None, "fail"),
    ],
)
def test_other_layers_lower_the_target(tolerable, rrf, sil, status):
    result = study(
        "risk_target",
        hazard_frequency="1 /y",
        protection_layers=[{"name": "Alarm", "pfd": 0.1}, {"pfd": "10 %"}],
        tolerable_frequency=f"{tolerable} /y",
        sif=sif(),
    )
    assert (result["required_rrf"], result["required_sil"], result["figures"]["verdict"]["status"]) == (
        rrf,
        sil,
        status,
    )


def test_a_frequency_needs_its_unit():
    assert "no unit" in faults("risk_target", hazard_frequency="1 /y", tolerable_frequency=1e-4)["/tolerable_frequency"]


def test_the_training_slides_ratio():
    result = study(
        "benefit_cost", hazard_frequency="0.1 /y", residual_frequency="0.001 /y", loss=1e6, annual_cost=66_000
    )
    assert result["ratio"] == pytest.approx(1.5)


def test_a_sif_gives_the_residual_frequency_and_the_trips():
    document = sif(element("Valve", lambda_su="0.05 /y"), variant="simplified")
    result = study(
        "benefit_cost", sif=document, hazard_frequency="0.1 /y", loss=1e6, annual_cost=4e4, cost_per_trip=2e5
    )
    assert result["ratio"] == pytest.approx(1e5 * (1 - 1e-6 * YEAR / 2) / 5e4)


def test_the_residual_frequency_has_one_source():
    request = {"hazard_frequency": "0.1 /y", "loss": 1, "annual_cost": 1}
    for more in ({}, {"sif": sif(), "residual_frequency": "0 /y"}, {"residual_frequency": "1 /y"}):
        assert faults("benefit_cost", **request, **more).keys() == {"/residual_frequency"}
