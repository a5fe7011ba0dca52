"""What a failing or stopped source does to the register, with no worker running."""

import time
from datetime import UTC, datetime

from sqlalchemy import update

from sifproof_store.plant import as_operated_verdicts, protection, sif_records, source_runs
from sifproof_store.plant.source_states import Report
from sifproof_store.register import verdict_queries
from sifproof_store.register.inputs import inputs_of
from sifproof_store.tables import sif_states, sources
from sifproof_store.work.jobs import VERSION
from tests.harness.documents import using
from tests.harness.plant import MAPPED, days_ago
from tests.pages.site import words


def judge(plant):
    """What a worker would do."""
    protection.refresh_due(plant.store)
    wanted = [("S", verdict_queries.of_sif(plant.store, "S").state.as_operated_input_generation)]
    with plant.store.write() as transaction:
        (sif,) = sif_records.of_sifs(transaction.connection, inputs_of(transaction.connection, ["S"]))
        result = as_operated_verdicts.judged(sif, datetime.now(UTC), plant.store.settings)
        as_operated_verdicts.store_results(transaction, wanted, {"S": result})
        transaction.connection.execute(update(sif_states).values(engine_version=VERSION))
    return result


def set_columns(plant, **columns):
    with plant.store.write() as transaction:
        transaction.connection.execute(update(sources).values(columns))


def seen(plant):
    verdict, (listed,) = plant.get("/v1/sifs/S/verdict").json, plant.get("/v1/verdicts").json["items"]
    state, current = verdict["protection"]["state"], verdict["as_operated"]["current"]
    assert (listed["protection"]["state"], listed["as_operated"]["current"]) == (state, current)
    assert len(plant.get(f"/v1/verdicts?protection={state}").json["items"]) == 1
    assert f",{state}," in plant.get("/v1/exports/verdicts?format=csv").text
    return state, current


def test_a_source_of_records_fails_stops_and_recovers(plant_on_each_database, tmp_path):
    plant = plant_on_each_database
    plant.register(sifs={"S": using("S", "valve", commissioned=str(days_ago(30)))})
    plant.configure(type="folder", path="in").sync()
    operated = judge(plant)
    assert (operated["verdict"]["status"], seen(plant)) == ("pass", ("available", True))
    assert "The source feed has been failing" in " ".join(operated["warnings"])
    assert "The source feed has been failing" in words(plant.get("/"))
    assert 'sifproof_source_failing{source="feed"} 1.0' in plant.get("/metrics").text

    set_columns(plant, expected_from=time.time() - 3 * 3600 + 60)
    assert seen(plant) == ("available", True)
    set_columns(plant, expected_from=time.time() - 3 * 3600)  # as the clock would, telling nobody
    assert seen(plant) == ("unknown", False)
    assert 'sifproof_source_stopped{source="feed"} 1.0' in plant.get("/metrics").text
    assert [source_runs.announce_stopped(plant.store) for _ in range(2)] == [1, 0]
    assert seen(plant) == ("unknown", False)
    assert (judge(plant)["verdict"]["status"], seen(plant)) == ("incomplete", ("unknown", True))
    plant.configure(type="folder", path="in")  # a restart forgives nothing
    assert "Stopped" in words(plant.get("/sources"))

    (tmp_path / "in").mkdir()
    plant.sync()
    assert seen(plant) == ("available", False)
    assert "feed" not in str(judge(plant))
    told = [(event["type"], event["data"]["state"]) for event in plant.events("source.failing", "source.recovered")]
    assert told == [("source.failing", "failing"), ("source.failing", "stopped"), ("source.recovered", "ok")]


def test_other_sources_only_warn_and_exports_not_even_that(plant):
    plant.configure(type="folder", kind="devices", path="in")
    set_columns(plant, expected_from=0)
    found = plant.get("/v1/sifs/S/verdict").json["protection"]
    assert (found["state"], "its devices may be out of date" in found["warnings"][0]) == ("available", True)
    plant.configure(type="export", path="in").sync()
    found = plant.get("/v1/sifs/S/verdict").json["protection"]
    assert (found["state"], found["warnings"], plant.status()["state"]) == ("available", [], "stopped")


def test_a_stopped_source_bars_a_better_rate_until_it_is_retired(plant):
    plant.register({"valve": MAPPED | {"lambda_du": 1e-3, "field_data": {"observed_since": "2024-01-01"}}})
    plant.configure(type="folder", path="in")
    set_columns(plant, expected_from=0)
    assert plant.get("/v1/devices/valve/field-rate").json["comparison"] == "same"
    source_runs.register(plant.store, [], retire_others=True)
    assert plant.get("/v1/devices/valve/field-rate").json["comparison"] == "better"


def test_one_run_at_a_time_and_one_given_up_for_dead_stores_nothing(plant_on_each_database):
    plant = plant_on_each_database.configure(type="folder", path="in")
    first = source_runs.claim(plant.store, "feed", only_if_due=True)
    assert source_runs.claim(plant.store, "feed", only_if_due=False) is None
    set_columns(plant, lease_until=time.time())
    second = source_runs.claim(plant.store, "feed", only_if_due=True)
    source_runs.renew(plant.store, first, marker="{}")
    source_runs.finish(plant.store, first, Report(), None)
    assert (source_runs.holds(plant.store, first), plant.row().marker, plant.row().last_run) == (False, None, None)
    source_runs.finish(plant.store, second, Report(), None)
    assert source_runs.claim(plant.store, "feed", only_if_due=True) is None
    plant.client.post("/v1/sources/feed/run")
    assert source_runs.claim(plant.store, "feed", only_if_due=True)
