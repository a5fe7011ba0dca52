import pytest

from tests.harness.processes import DATABASES, Running, database_url


@pytest.fixture(scope="module", params=DATABASES)
def service(request, tmp_path_factory):
    """One real service for a file's tests, on each database."""
    with (
        database_url(request.param) as url,
        Running(tmp_path_factory.mktemp("service"), database_url=url, webhook_allow="127.0.0.1") as running,
    ):
        yield running


@pytest.fixture
def client(service):
    with service.client() as connected:
        yield connected
