"""openapi.yaml itself, and the service as tools that read it find it."""

import subprocess
import sys
from pathlib import Path

import pytest

from sifproof.bundled import SPEC_PATH
from sifproof.document.spec import at, schema_problems, spec
from tests.harness.processes import Running


def mappings(part):
    if isinstance(part, dict):
        yield part
    for child in part.values() if isinstance(part, dict) else part if isinstance(part, list) else ():
        yield from mappings(child)


def test_the_yaml_reads_as_it_was_meant():
    """An unquoted comma in a one-line mapping makes a key with no value, and 1e-7 would be text."""
    for mapping in mappings(spec()):
        assert None not in mapping.values(), mapping
        assert not isinstance(mapping.get("minimum", 0), str) and not isinstance(mapping.get("maximum", 0), str)
        assert "$ref" not in mapping or at(mapping["$ref"])


def test_the_specs_examples_are_valid():
    for name, schema in spec()["components"]["schemas"].items():
        assert [fault for example in schema.get("examples", []) for fault in schema_problems(name, example)] == []


@pytest.mark.slow
@pytest.mark.timeout(900)
@pytest.mark.parametrize("ids", ["made up", "registered"])
def test_schemathesis_finds_no_500_and_no_answer_outside_the_spec(tmp_path, ids):
    # The allow-list is empty, so no URL that it makes up is ever called.
    with Running(tmp_path, max_wait_seconds=1, max_job_seconds=5) as service:
        token = service.command("token", "create", "fuzzer", "--scope", "admin")
        service.command("demo")
        checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
        options = {"--url": service.url, "--header": f"Authorization: Bearer {token}", "--checks": checks}
        options |= {"--seed": "61508", "--max-examples": "25", "--generation-database": "none"}
        options |= {"--suppress-health-check": "all", "--phases": "examples,coverage,fuzzing"}
        # A dossier of the whole demo plant outlasts the 5 s that jobs get here. Its filters are those of the exports.
        options |= {"--exclude-operation-id": "create_dossier"}
        if ids == "registered":
            known = '[parameters]\n"path.tag" = "SIF-101"\n"path.id" = "demo-level-radar"\n'
            (tmp_path / "schemathesis.toml").write_text(known)
            options |= {"--include-path-regex": "^/v1/(sifs|devices)/", "--exclude-method": "DELETE"}
        words = [Path(sys.executable).with_name("schemathesis"), "run", SPEC_PATH, *sum(options.items(), ())]
        run = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout[-8000:]
        assert '"level": "ERROR"' not in service.log.read_text()
