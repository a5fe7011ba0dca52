import pytest

from sifproof import verify
from tests.studies.cases import YEAR, element, faults, sif, study


def pfds(rows):
    return [row["figures"]["pfd_avg"] for row in rows]


def test_a_sweep_of_the_interval():
    values = ["1 y", "3 y", "5 y", "10 y"]
    result = study("sweep", sif=sif(variant="simplified"), input="/proof_test/interval", values=values)
    assert pfds(result["points"]) == pytest.approx([1e-6 * years * YEAR / 2 for years in (1, 3, 5, 10)])
    assert [point["figures"]["verdict"]["status"] for point in result["points"]] == ["pass", "fail", "fail", "fail"]
    assert not result["warnings"]


def test_a_sweep_says_what_it_does_not_reach():
    document = sif(element("Valve", proof_test={"interval": "2 y"}))
    first, second = study("sweep", sif=document, input="/proof_test/interval", values=["1 y", "3 y"])["warnings"]
    assert "their own `proof_test.interval`" in first
    assert "changes neither" in second


def test_a_sweep_of_a_device_or_of_a_key_that_is_not_stated():
    document, devices = sif({"device": "valve"}, variant="simplified"), {"valve": {"lambda_du": 1e-6}}
    result = study("sweep", devices, sif=document, device="valve", input="/lambda_du", values=["100 FIT", 2e-6])
    assert pfds(result["points"]) == pytest.approx([1e-7 * YEAR / 2, 2e-6 * YEAR / 2])
    result = study("sweep", devices, sif=document, input="/subsystems/0/proof_test/coverage", values=["90 %"])
    assert pfds(result["points"]) == pytest.approx([1e-6 * (0.9 + 0.1 * 10) * YEAR / 2])
    assert devices == {"valve": {"lambda_du": 1e-6}}


@pytest.mark.parametrize("pointer", ["/subsystems/1/mttr", "/subsystem/0/mttr", "/mttr/x", "/subsystems/-1"])
def test_a_pointer_to_nowhere(pointer):
    assert faults("sweep", sif=sif(), input=pointer, values=[1]).keys() == {"/input"}


def test_each_bad_value_is_named():
    assert faults("sweep", sif=sif(), input="/mttr", values=["8 kg", 8, -1]).keys() == {"/values/0", "/values/2"}


def test_votings_of_one_valve():
    document = sif(element("Valve", lambda_su=2e-6, tag="XV"), variant="simplified", mttr=10)
    rows = study("votings", sif=document, subsystem="Valve", votings=["1oo1", "1oo2", "2oo2", "2oo3"], beta=0.1)[
        "votings"
    ]
    x, waiting = 1e-6 * YEAR, (0.9 * 2e-6) ** 2 * 10
    assert pfds(rows) == pytest.approx([x / 2, (0.9 * x) ** 2 / 3 + 0.05 * x, x, (0.9 * x) ** 2 + 0.05 * x])
    trips = [2e-6, 4e-6, 2 * waiting + 2e-7, 6 * waiting + 2e-7]
    assert [row["spurious_trip_rate"] for row in rows] == pytest.approx(trips, rel=1e-9, abs=0)


def test_a_vote_keeps_its_settings_and_copies_whole_channels():
    channel = {"voting": "series", "members": [element("PT"), element("Barrier", 1e-7)]}
    group = {
        "name": "P",
        "voting": "2oo3",
        "beta": 0.05,
        "beta_scaling": "iec",
        "testing": "staggered",
        "each": channel,
    }
    rows = study(
        "votings", sif=sif(group | {"tags": ["A", "B", "C"]}), subsystem="P", votings=["1oo2", "2oo4", "1oo2D"]
    )
    expected = [verify(sif(group | {"voting": voting}))["pfd_avg"] for voting in ("1oo2", "2oo4", "1oo2D")]
    assert pfds(rows["votings"]) == pytest.approx(expected)


def test_diverse_channels_are_not_guessed_at():
    document = sif({"name": "V", "voting": "1oo2", "beta": 0.1, "members": [element("A"), element("B", 2e-6)]})
    found = faults("votings", sif=document, subsystem="V", votings=["2oo2", "2oo3", "3oo2", "series"])
    assert found.keys() == {"/votings/1", "/votings/2", "/votings/3"}


def test_redundancy_needs_a_beta():
    assert faults("votings", sif=sif(), subsystem="Valve", votings=["1oo2"]).keys() == {"/beta"}
