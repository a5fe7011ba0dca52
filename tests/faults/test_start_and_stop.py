"""One service to a folder and a port, and no process left behind."""

import shutil
import signal
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.faults.injection import alive, descendants, kill, kill_supervisor, log_lines, part
from tests.faults.load import accepted, finished, lasting, library_pfd, quick, wait_until_running
from tests.harness.client import eventually
from tests.harness.processes import Running, command


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("service")) as running:
        assert running.url
        yield running


def scratch_folders(service):
    return [Path(folder) for folder in part(service, "reaper").cmdline()[4:]]


@pytest.mark.slow
def test_a_second_serve_on_the_folder_or_the_port_is_refused(service, tmp_path):
    port, folder = urlsplit(service.url).port, service.settings["data_dir"]
    for arguments, cause in [
        (["--port", 0, "--data-dir", folder], f"The data folder {folder} is in use"),
        (["--port", port, "--data-dir", tmp_path], f"port {port}: Address already in use"),
    ]:
        second = command("serve", *arguments)
        assert second.returncode == 2
        assert cause in second.stderr and len(second.stderr.splitlines()) == 1
    with service.client() as client:
        assert client.verified(quick(1))


@pytest.mark.slow
def test_it_outlives_the_removal_of_its_metric_files(service):
    metrics = Path(part(service, "sweeper").environ()["PROMETHEUS_MULTIPROC_DIR"])
    shutil.rmtree(metrics)
    kill(part(service, "single"))
    with service.client() as client:
        assert client.verified(quick(4))
        eventually(lambda: "sifproof_job_seconds_count" in client.get("/metrics").text)


@pytest.mark.slow
def test_a_start_after_kill_9_finds_nothing_in_its_way(service):
    reaper = part(service, "reaper")
    kill(reaper)  # its replacement must know the parts too
    eventually(lambda: part(service, "reaper") != reaper)
    with service.client() as client:
        earlier = client.verified(quick(2))
        processes, scratch = descendants(service), scratch_folders(service)
        kill_supervisor(service)
        assert alive(processes) == []
        assert scratch and not any(folder.exists() for folder in scratch)
        assert client.read(f"/v1/verifications/{earlier['id']}") == earlier
        assert client.verified(quick(3))


@pytest.mark.parametrize("number", [signal.SIGINT, pytest.param(signal.SIGTERM, marks=pytest.mark.slow)])
def test_a_stop_is_clean(tmp_path, number):
    with Running(tmp_path) as service, service.client() as client:
        assert client.verified(quick(1))
        processes, scratch = descendants(service), scratch_folders(service)
        service.process.send_signal(number)
        assert service.process.wait(30) == 0
    assert alive(processes) == []
    assert scratch and not any(folder.exists() for folder in scratch)
    assert [line for line in log_lines(service) if line["level"] != "INFO"] == []


@pytest.mark.slow
def test_a_job_that_a_stop_cut_short_is_run_after_the_next_start(service):
    with service.client() as client:
        wait_until_running(client, job_id := accepted(client, document := lasting(2_000_000)))
    assert service.stop() == 0
    with service.start().client() as client:
        assert client.read(f"/v1/verifications/{job_id}")["status"] != "successful"
        assert finished(client, job_id, 90)["result"]["pfd_avg"] == library_pfd(document)
