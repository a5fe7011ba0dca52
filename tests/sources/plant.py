"""A small register with a file of sources, run in this process."""

import json

from sifproof_service import import_export, imports
from sifproof_service.sources import configuration
from sifproof_service.sources.run import Run
from sifproof_service.sources.running import carry_out
from sifproof_store.plant import records, source_runs, source_states
from sifproof_store.register.entries import Attribution
from tests.harness.documents import using
from tests.harness.plant import MAPPED
from tests.pages.site import Site


def order(number, **more):
    """A finished work order: a failure if its number is odd, and else a proof test."""
    day = f"2025-{number % 12 + 1:02}-{number % 28 + 1:02}"
    times = {"reportdate": f"{day}T08:00:00+00:00", "actfinish": f"{day}T09:00:00+00:00"}
    work = {"worktype": "CM", "problemcode": "FTC"} if number % 2 else {"worktype": "PT"}
    named = {"siteid": "A", "wonum": str(number), "location": "S-0", "status": "COMP"}
    return named | times | work | {"changedate": times["actfinish"]} | more


class Plant(Site):
    def __init__(self, folder, **settings):
        super().__init__(folder, **settings)
        self.file = folder / "sources.toml"
        self.register({"valve": MAPPED}, {"S": using("S", "valve", commissioned="2024-01-01")})

    def configure(self, **keys):
        keys = {"kind": "records", "every": "1 h"} | keys
        self.file.write_text("[feed]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()))
        (self.source,) = configuration.load(self.file)
        source_runs.register(self.store, [self.source])
        return self

    def sync(self, dry_run=False):
        row = self.row() if dry_run else source_runs.claim(self.store, "feed", only_if_due=False)
        carry_out(run := Run(self.store, self.source, row, dry_run, full=False))
        return run

    def row(self):
        return self.store.query(source_states.rows)["feed"]

    def status(self):
        return self.get("/v1/sources").json["items"][0]

    def records(self):
        with self.store.read() as connection:
            return list(records.every(connection, records.RecordFilter()))

    def held(self):
        """What two registers must agree in."""
        doubtful = self.get("/v1/records?type=unclear").json["items"]
        return self.records(), doubtful, self.get("/v1/devices/valve/field-rate").json["failures"]

    def events(self, *types):
        return self.get("/v1/events", query_string={"type": types}).json["items"]


def clean_import(folder, data, profile="maximo"):
    plant = Plant(folder / "clean")
    data = data if isinstance(data, bytes) else json.dumps(data).encode()
    mapping = imports.BUILT_IN_PROFILES.get(profile)
    import_export.import_file(plant.store, "records", data, imports.Options(), Attribution("test"), mapping, False)
    assert plant.records()
    return plant.held()
