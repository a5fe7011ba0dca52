"""Each file is held against its own tool or schema."""

import pytest
import yaml

from tests.deploy import files
from tests.deploy.files import PROMETHEUS, check_with
from tests.harness.processes import SIFPROOF


@pytest.mark.slow
def test_compose():
    check_with("check-jsonschema", "--builtin-schema", "vendor.compose-spec", files.COMPOSE)


@pytest.mark.slow
def test_kubernetes():
    assert "WARN" not in check_with("kubernetes-validate", "--strict", *files.MANIFESTS)  # as for an unknown kind


def test_kubernetes_resources_find_each_other():
    deployments = {found["metadata"]["name"]: found["spec"] for found in files.resources("Deployment")}
    for spec in deployments.values():
        assert spec["selector"]["matchLabels"] == spec["template"]["metadata"]["labels"]
    for service in files.resources("Service"):
        pod = deployments[service["metadata"]["name"]]["template"]
        assert service["spec"]["selector"] == pod["metadata"]["labels"]
        assert service["spec"]["ports"][0]["targetPort"] == pod["spec"]["containers"][0]["ports"][0]["name"]
    scaled = {found["spec"]["scaleTargetRef"]["name"] for found in files.resources("HorizontalPodAutoscaler")}
    assert scaled == deployments.keys() - {"sifproof-redis"}


def test_prometheus_settings():
    check_with("promtool", "check", "config", "--syntax-only", PROMETHEUS / "prometheus.yml")


def test_each_alert_fires_when_it_should():
    tests = files.read_yaml(PROMETHEUS / "alerts-test.yml")["tests"]
    fired = {case["alertname"] for test in tests for case in test["alert_rule_test"] if "exp_alerts" in case}
    assert fired == {rule["alert"] for rule in files.alert_rules()}
    check_with("promtool", "test", "rules", PROMETHEUS / "alerts-test.yml")


def test_dashboard_queries(tmp_path):
    rules = [{"record": f"panel_{index}", "expr": query} for index, query in enumerate(files.dashboard_queries())]
    (tmp_path / "rules.yml").write_text(yaml.safe_dump({"groups": [{"name": "dashboard", "rules": rules}]}))
    check_with("promtool", "check", "rules", tmp_path / "rules.yml")


def test_systemd_unit(tmp_path):
    unit = tmp_path / files.UNIT.name
    unit.write_text(files.UNIT.read_text().replace("/opt/sifproof/bin/sifproof", SIFPROOF))
    assert unit.name not in check_with("systemd-analyze", "verify", unit)  # an unknown key is only a warning
