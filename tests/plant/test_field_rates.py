import pytest

from sifproof import InvalidInput
from sifproof.document.spec import schema_problems
from sifproof.plant import field_rate, with_lambda_du


def rate(failures, hours, device=None, design=None, **policy):
    device = {**(device or {"lambda_du": 1e-6}), "field_data": policy}
    result = field_rate(device, failures=failures, device_hours=hours, design_lambda_du=design)
    assert not schema_problems("FieldRate", result)
    return result


@pytest.mark.parametrize(
    ("confidence", "halved_quantiles"),
    [("70 %", [1.2040, 2.4392, 3.6156, 4.7622]), (0.9, [2.3026, 3.8897, 5.3223, 6.6808])],
)
def test_chi_squared_tables(confidence, halved_quantiles):
    found = [rate(n, 1e6, confidence=confidence, estimator="chi_squared")["estimate"] * 1e6 for n in range(4)]
    assert found == pytest.approx(halved_quantiles, abs=5e-5)


def test_bayesian_update():
    result = rate(1, 400_000)
    assert result["bayes"] == pytest.approx({"a": 2, "b": 1.4e6, "mean": 1.429e-6, "bound": 1.742e-6}, rel=4e-4)
    assert (result["estimator"], result["comparison"]) == ("bayes", "worse")
    assert result["estimate"] == pytest.approx(1.742e-6, abs=5e-10)
    assert rate(1, 400_000, confidence=0.9)["estimate"] == pytest.approx(2.778e-6, abs=5e-10)


def test_a_stated_conservative_rate_sets_the_prior():
    bayes = rate(0, 0, conservative_lambda_du="3000 FIT")["bayes"]
    assert (bayes["a"], bayes["b"]) == pytest.approx((0.25, 250_000))


def test_evidence_counts_once():
    applied = with_lambda_du({"lambda_du": 1e-6}, rate(1, 400_000)["estimate"])
    again = rate(1, 400_024, applied, design=1e-6)
    assert again["bayes"]["a"] == pytest.approx(2)
    assert again["comparison"] == "same"
    assert rate(2, 400_024, applied, design=1e-6)["comparison"] == "worse"


@pytest.mark.parametrize("estimator", ["bayes", "chi_squared"])
def test_few_hours_are_no_evidence_against_a_device(estimator):
    result = rate(0, 1000, estimator=estimator)
    assert result["estimate"] > 1e-6
    assert result["comparison"] == "same"
    assert rate(0, 5e6, estimator=estimator)["comparison"] == "better"


def test_a_lowered_rate_stands_only_while_the_data_supports_it():
    assert rate(2, 5e6, {"lambda_du": 2.1e-7}, design=1e-6)["comparison"] == "worse"


def test_a_wide_prior_does_not_flatter():
    result = rate(0, 10, conservative_lambda_du=1e-5)
    assert result["bayes"]["bound"] < 1e-12
    assert result["estimate"] == pytest.approx(1e-6, rel=1e-3)
    assert result["comparison"] == "same"


@pytest.mark.parametrize(("design", "policy"), [(0, {}), (1e-6, {"conservative_lambda_du": 1e-6})])
def test_without_a_prior_the_field_data_stands_alone(design, policy):
    result = rate(1, 1e5, {"lambda_du": design}, **policy)
    assert (result["bayes"], result["estimator"], result["comparison"]) == (None, "chi_squared", "worse")
    assert result["estimate"] == pytest.approx(2.4392e-5, rel=1e-4)


def test_no_estimate_without_hours_or_with_fixed_figures():
    for result in (rate(0, 0), rate(1, 0, estimator="chi_squared"), rate(3, 1e5, {"pfd": 1e-3})):
        assert result["estimate"] is result["comparison"] is None
        assert result["notes"]


def test_negative_evidence_is_refused():
    with pytest.raises(InvalidInput, match="/device_hours"):
        rate(0, -1)


def test_a_new_rate_leaves_the_others():
    assert with_lambda_du({"lambda_du": "9 FIT", "lambda_dd": "5 FIT"}, 2e-8) == {
        "lambda_du": 2e-8,
        "lambda_dd": "5 FIT",
    }
    updated = with_lambda_du({"lambda_d": "1000 FIT", "dc": "90 %", "lambda_su": 3e-7}, 2e-7)
    assert updated == pytest.approx({"lambda_du": 2e-7, "lambda_dd": 9e-7, "lambda_su": 3e-7}, rel=1e-12, abs=0)
    with pytest.raises(InvalidInput, match="fixed figures"):
        with_lambda_du({"pfd": 1e-3}, 1e-7)
