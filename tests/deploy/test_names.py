"""The deployment files and their manual name only what exists, and the manual names all of it."""

import json
import re
import shlex
import tomllib
from dataclasses import fields

import click
import pytest

from sifproof import limits
from sifproof.bundled import EXAMPLES
from sifproof.document.spec import at, spec
from sifproof_service.cli.group import sifproof
from sifproof_service.sources import configuration
from sifproof_store.infrastructure.settings import PREFIX, Settings
from sifproof_store.monitoring import metrics
from sifproof_store.monitoring.gauges import Gauges
from sifproof_store.plant import source_runs
from sifproof_store.store import Store
from tests.deploy import files

DEFAULTS = {PREFIX + field.name.upper(): field.default for field in fields(Settings)} | {
    limit.setting: limit.default for limit in limits.ALL
}
SERVICES = files.read_yaml(files.COMPOSE)["services"]
OUR_SERVICES = {name: service for name, service in SERVICES.items() if service["image"].startswith("sifproof:")}
OUR_CONTAINERS = [container for container in files.containers() if container["image"].startswith("sifproof:")]


def named(pattern):
    return {name for file in files.TEXTS for name in re.findall(pattern, file.read_text())}


def options_of(words):
    """Parsed by the command itself, which is not run."""
    command, words = sifproof, list(words)
    while isinstance(command, click.Group):
        command = command.commands[words.pop(0)]
    return command.make_context(command.name, words).params


def port_of(words):
    options = options_of(words)
    assert (options.get("host") or options["metrics_host"]) == "0.0.0.0"
    return options.get("port") or options["metrics_port"]


@pytest.fixture(scope="module")
def labels_of(tmp_path_factory):
    """Each metric's labels, with their values where they are all known."""
    store = Store(Settings(data_dir=str(tmp_path_factory.mktemp("data"))))
    store.database.migrate()
    source_runs.register(store, configuration.load(EXAMPLES / "plant" / "sources.toml"))
    known = {}
    for family in Gauges(store).collect():
        names = family.samples[0].labels
        known[family.name] = {name: {sample.labels[name] for sample in family.samples} for name in names}
    store.database.engine.dispose()
    for metric in vars(metrics).values():
        if isinstance(metric, metrics.Counter):
            known[f"{metric._name}_total"] = dict.fromkeys(metric._labelnames)
        elif isinstance(metric, metrics.Histogram):
            known[metric._name] = dict.fromkeys([*metric._labelnames, "le"])
    return known


def test_the_image_runs_a_real_command_and_not_as_root():
    image = dict(files.dockerfile_stages()[-1])
    assert json.loads(image["ENTRYPOINT"]) == ["sifproof"]
    assert port_of(json.loads(image["CMD"])) == int(image["EXPOSE"])
    assert int(image["USER"].partition(":")[0]) > 0


def test_compose_runs_real_commands_on_the_ports_that_prometheus_scrapes():
    jobs = files.read_yaml(files.PROMETHEUS / "prometheus.yml")["scrape_configs"]
    scraped = {found["names"][0]: found["port"] for job in jobs for found in job["dns_sd_configs"]}
    assert scraped == {name: port_of(service["command"]) for name, service in OUR_SERVICES.items()}
    assert jobs[0]["authorization"]["credentials_file"] == f"/run/secrets/{SERVICES['prometheus']['secrets'][0]}"


def test_kubernetes_runs_real_commands_for_the_api_and_each_lane():
    for container in OUR_CONTAINERS:
        assert port_of(container["args"]) == container["ports"][0]["containerPort"]
    assert {options_of(one["args"]).get("lanes") for one in OUR_CONTAINERS} == {None, ("single",), ("bulk",)}
    (settings,) = files.resources("ConfigMap")
    assert Settings.from_environment(settings["data"]).redis_url


def test_on_kubernetes_the_jobs_meet_their_own_memory_limit_before_the_containers():
    settings = Settings.from_environment(files.resources("ConfigMap")[0]["data"])
    workers = [container for container in OUR_CONTAINERS if container["args"][0] == "worker"]
    assert workers
    for container in workers:
        processes = settings.worker_processes * (len(options_of(container["args"])["lanes"]) + 1)
        megabytes = int(container["resources"]["limits"]["memory"].removesuffix("Gi")) * 2**30 / 1e6
        assert processes * settings.max_job_megabytes + 1000 < megabytes


def test_the_unit_and_the_manual_run_real_commands(tmp_path, monkeypatch):
    assert options_of(re.search(r"ExecStart=\S+ (.*)", files.UNIT.read_text())[1].split())["host"] == "127.0.0.1"
    monkeypatch.chdir(tmp_path)
    (tmp_path / "monday.db").touch()
    shell = "".join(re.findall(r"```sh\n(.*?)```", files.MANUAL, re.S))
    commands = re.findall(r"(?:^sifproof|bin/sifproof|-- sifproof|sifproof:[\d.]+|-T api) ([a-z][^#)\n]*)", shell, re.M)
    assert len(commands) > 8
    for command in commands:
        assert options_of(shlex.split(command))


def test_images_are_this_version_and_name_no_registry():
    version = tomllib.loads((files.ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert named(r"\bsifproof:(\d[\d.]+)") == {version}
    assert all(re.fullmatch(r"(\w+/)?\w+:[\w.-]+", image) for image in named(r"(?:image:|FROM) (\S+)"))


def test_paths_and_their_parameters_are_real():
    found = named(r"(/(?:v1/[\w-]+|healthz|readyz))(?:\?(\w+)=(\w+))?")
    assert ("/readyz", "needs", "database") in found
    for path, name, value in found:
        operations = spec()["paths"][path]
        if name:
            parameters = [at(one["$ref"][1:]) if "$ref" in one else one for one in operations["get"]["parameters"]]
            (schema,) = (parameter["schema"] for parameter in parameters if parameter["name"] == name)
            assert value in schema.get("items", schema).get("enum", [value])


def test_settings_are_real():
    assert named(r"SIFPROOF_[A-Z_]+") == DEFAULTS.keys()


def test_the_manual_gives_every_default():
    listed = dict(re.findall(r"^\| `(SIFPROOF_\w+)` \| ([^|]+) \|", files.MANUAL, re.M))
    written = {
        name: f"{default:,}" if type(default) is int else f"`{default}`" if default else "none"
        for name, default in DEFAULTS.items()
    }
    assert listed == written | {
        "SIFPROOF_WORKER_PROCESSES": "the cores, at most 8",
        "SIFPROOF_REQUIRE_APPROVAL": "`false`",
    }


def test_queries_name_real_metrics_and_labels(labels_of):
    for query in [*files.dashboard_queries(), *(rule["expr"] for rule in files.alert_rules())]:
        grouped = set(re.findall(r"\w+", " ".join(re.findall(r"by \((.*?)\)", query))))
        used = re.findall(r'(sifproof_\w+?)(?:_bucket|_count)?\b(?:\{(\w+)=~?"(.*?)"\})?', query)
        assert used and grouped <= labels_of[used[0][0]].keys(), query
        for name, label, values in used:
            assert name in labels_of, query
            if label and labels_of[name][label]:
                assert set(values.split("|")) <= labels_of[name][label], query


def test_the_manual_lists_every_metric_and_alert(labels_of):
    assert set(re.findall(r"`(sifproof_[a-z_]+)`", files.MANUAL)) == labels_of.keys()
    assert set(re.findall(r"`(Sif[A-Za-z]+)`", files.MANUAL)) == {rule["alert"] for rule in files.alert_rules()}
