"""Folders as sources, the file of sources, and exports."""

import csv
import io
import os

import pytest

from sifproof_service.sources import configuration
from sifproof_store.infrastructure.settings import SetupError
from sifproof_store.register import entries
from tests.harness.documents import using
from tests.harness.plant import failure
from tests.sources.plant import clean_import

RECORDS = "id,type,tag,at,failure_mode\nW1,failure,S-0,2025-03-01,FTC\n"


@pytest.fixture
def inbox(plant, tmp_path):
    (tmp_path / "in").mkdir()
    plant.configure(type="folder", path="in", settle="0 s")
    return tmp_path / "in"


def test_a_file_is_read_once_for_each_content_and_a_bad_one_holds_back_no_other(plant, inbox):
    (inbox / "a.csv").write_text("nothing,known\n1,2\n")
    (inbox / "b.csv").write_text(RECORDS)
    (inbox / "c.csv.part").write_text(RECORDS.replace("W1", "W9"))
    run = plant.sync()
    assert (run.error[:6], run.counts["created"]) == ("a.csv:", 1)
    (inbox / "a.csv").unlink()
    (inbox / "b.csv").write_text(RECORDS)
    run = plant.sync()
    assert (run.error, sum(run.counts.values())) == (None, 0)
    (inbox / "b.csv").write_text(RECORDS.replace("03-01", "03-02"))
    assert plant.sync().counts["updated"] == 1


@pytest.mark.parametrize(
    ("name", "half"), [("a.csv", RECORDS[:-2]), ("a.csv", ""), ("a.json", '[{"id"'), ("a.xlsx", "PK\3\4")]
)
def test_a_half_written_file_is_left_for_the_next_run(plant, inbox, name, half):
    (inbox / name).write_text(half)
    assert plant.sync().error is None
    assert (plant.records(), plant.status()["last_success"]) == ([], None)
    assert "left for the next run" in plant.status()["notes"][0]
    (inbox / name).write_text(RECORDS)
    assert plant.sync().counts["created"] == 1


def test_a_file_is_left_while_it_is_open_and_taken_once_it_has_rested(plant, inbox):
    with (inbox / "a.csv").open("w") as writing:
        writing.write(RECORDS)
        writing.flush()
        assert plant.sync().counts["created"] == 0
        writing.write("W2,failure,S-0,2025-03-02,FTC")
    os.utime(inbox / "a.csv", (0, 0))
    assert plant.sync().counts["created"] == 2


def test_a_missing_folder_is_a_failure(plant):
    assert "nowhere" in plant.configure(type="folder", path="nowhere").sync().error


@pytest.mark.parametrize(("header", "cells"), [("lambda_du", "200 FIT"), ("lambda_d,dc", "2000 FIT,90 %")])
def test_the_design_rate_sent_again_leaves_the_field_rate(plant, inbox, header, cells):
    def send(cells, name):
        (inbox / name).write_text(f"id,{header}\nvalve,{cells}\n")
        assert plant.sync().error is None
        return plant.store.query(entries.get, "device", "valve")

    plant.configure(type="folder", kind="devices", path="in", settle="0 s")
    send(cells, "1.csv")
    plant.client.patch("/v1/devices/valve", json={"field_data": {"policy": "apply"}})
    plant.client.post("/v1/records", json={"records": [failure("W1", "S-0")]})
    raised = plant.store.query(entries.get, "device", "valve")
    assert raised.document["lambda_du"] > 300e-9
    assert send(cells, "2.csv") == raised
    assert send(cells.replace("2", "90000", 1), "3.csv").revision == raised.revision + 1


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('type = "ftp"', "`type` must be one of"),
        ('type = "folder"', "Required: `path`"),
        ('type = "folder"\npth = "x"', "path"),
        ('type = "folder"\npath = 3', "`path` must be text"),
        ('type = "folder"\npath = "x"\nsettle = "soon"', "`settle` must be a time"),
        ('type = "folder"\npath = "x"\ndate_order = "ydm"', "date_order"),
        ('type = "sql"\nquery = "x"', "Required: `url_env`"),
        ('type = "sql"\nquery = "x"\nurl = "postgresql://me:hidden@127.0.0.1/x"', "holds no secret"),
        ('type = "sql"\nquery = "x"\nurl_env = "postgresql://me:hidden@127.0.0.1/x"', "not its value"),
        ('type = "maximo"\nurl = "https://me:hidden@127.0.0.1/"', "no user or password"),
        ('type = "maximo"\nurl = "https://127.0.0.1/?apikey=hidden"', "holds a secret"),
        ('type = "odata"\nurl = "https://127.0.0.1/"\nusername = "me"', "goes with"),
        ('type = "export"\npath = "x"\nstatus = ["fail"]', "cannot be filtered by `status`"),
        ("type = ", "line 4"),
    ],
)
def test_a_mistake_in_the_file_is_refused_with_its_cause(tmp_path, keys, cause):
    (tmp_path / "s.toml").write_text(f'[feed]\nkind = "records"\nevery = "1 h"\n{keys}\n')
    with pytest.raises(SetupError, match=cause) as refused:
        configuration.load(tmp_path / "s.toml")
    assert "hidden" not in str(refused.value)


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_exported_records_import_back(plant, inbox, tmp_path, ending):
    sent = [failure("W1", "S-0", description="=1+1", at="2025-03-01T08:00:00Z", until="2025-03-01T09:30:00Z")]
    plant.client.post("/v1/records", json={"records": sent})
    assert plant.configure(type="export", path="in", format=ending).sync().error is None
    assert [file.name for file in inbox.iterdir()] == [f"feed.{ending}"]
    assert clean_import(tmp_path, (inbox / f"feed.{ending}").read_bytes(), None) == plant.held()


def test_verdicts_are_filtered_and_described(plant):
    plant.register(sifs={"T": using("T", "valve", description="Trips", labels={"unit": "North"})})
    text = plant.get("/v1/exports/verdicts?format=csv&label=unit=North&status=pending").data.decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(text))
    assert [row[key] for key in ("tag", "description", "labels.unit", "protection")] == [
        "T",
        "Trips",
        "North",
        "available",
    ]
    assert plant.get("/v1/exports/devices?overdue=false").status_code == 422
