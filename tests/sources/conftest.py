import pytest

from sifproof_service.sources import http_client, running, storing
from tests.harness.processes import DATABASES, database_url
from tests.sources.plant import Plant


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(http_client, "_FIRST_PAUSE_SECONDS", 0.01)
    monkeypatch.setattr(storing, "_PAUSE_SECONDS", 0)
    monkeypatch.setattr(running, "_LOOK_SECONDS", 0.02)


@pytest.fixture
def plant(tmp_path):
    return Plant(tmp_path)


@pytest.fixture(params=DATABASES)
def plant_on_each_database(request, tmp_path):
    with database_url(request.param) as url:
        yield (plant := Plant(tmp_path, database_url=url or ""))
        plant.store.database.engine.dispose()
