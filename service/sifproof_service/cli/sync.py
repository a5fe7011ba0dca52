"""The command that runs sources at once."""

import json
import time
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

import click

from sifproof.wording import nearest, quoted
from sifproof_service.cli import terminal
from sifproof_service.cli.options import open_store, settings_for
from sifproof_service.cli.remote import UNMATCHED, Remote, here_or_remote
from sifproof_store.infrastructure.settings import SetupError

_LOOK_SECONDS = 0.5
_START_SECONDS = 30
_SHOWN = ("name", "error", "counts", "passed_over", "notes")


@click.command()
@click.argument("name", required=False)
@click.option("--dry-run", is_flag=True, help="Only count what would change.")
@click.option("--full", is_flag=True, help="Read everything again, and not only what has changed.")
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON.")
@here_or_remote
def sync(
    name: str | None, dry_run: bool, full: bool, as_json: bool, data_dir: str | None, remote: Remote | None
) -> None:
    """Run the sources in SIFPROOF_SOURCES now, or only NAME.

    Exits with 1 if a source failed, and with 3 if rows matched no equipment or no rule.
    """
    if remote and (dry_run or full):
        raise click.UsageError("--dry-run and --full need the file of sources, so they do not go with --url.")
    outcomes = []
    for outcome in _by_workers(remote, name) if remote else _here(name, dry_run, full, data_dir):
        outcomes.append({key: outcome[key] for key in _SHOWN})
        if not as_json:
            _show(outcome, dry_run)
    if as_json:
        click.echo(json.dumps({"dry_run": dry_run, "items": outcomes}, indent=2))
    if any(outcome["error"] for outcome in outcomes):
        raise SystemExit(terminal.NOT_MET)
    if any(outcome["counts"].get("unmatched") for outcome in outcomes):
        raise SystemExit(UNMATCHED)


def _chosen(name: str | None, names: list[str]) -> list[str]:
    if name and name not in names:
        raise SetupError(f"There is no source {quoted(name)}. {nearest(name, names)}")
    if not names:
        raise SetupError("No source is configured.")
    return [name] if name else names


def _here(name: str | None, dry_run: bool, full: bool, data_dir: str | None) -> Iterator[dict[str, Any]]:
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    from sifproof_service.sources import configuration
    from sifproof_service.sources.run import Run
    from sifproof_service.sources.running import carry_out
    from sifproof_store.plant import source_runs, source_states

    if not (file := settings_for(data_dir).sources):
        raise SetupError("Set SIFPROOF_SOURCES to the TOML file of sources.")
    known = {source.name: source for source in configuration.load(file)}
    sources, console = [known[one] for one in _chosen(name, list(known))], terminal.console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), TextColumn("{task.fields[doing]}"), TimeElapsedColumn()
    with open_store(data_dir) as store:
        for source in sources:
            with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
                task = bar.add_task(source.name, total=None, doing="waiting for its turn")
                row = store.query(source_states.rows).get(source.name) if dry_run else None
                while not (dry_run or row):
                    source_runs.register(store, [source])
                    if not (row := source_runs.claim(store, source.name, only_if_due=False)):
                        time.sleep(_LOOK_SECONDS)
                run = Run(store, source, row, dry_run, full)
                carry_out(run, lambda run, task=task: bar.update(task, doing=_in_words(dict(run.counts))))  # type: ignore[misc]
            yield {"name": source.name, "error": run.error, **vars(run.report())}


def _by_workers(remote: Remote, name: str | None) -> Iterator[dict[str, Any]]:
    def statuses() -> dict[str, Any]:
        return {one["name"]: one for one in remote.call("GET", "/v1/sources").json()["items"]}

    order = ["devices", "sifs", "equipment", "records"]
    known = sorted(statuses().values(), key=lambda one: 9 if one["type"] == "export" else order.index(one["kind"]))
    for one in _chosen(name, [one["name"] for one in known]):
        while statuses()[one]["running"]:  # that run may have missed what the caller is after
            time.sleep(_LOOK_SECONDS)
        before, seen = remote.call("POST", f"/v1/sources/{quote(one, safe='')}/run").json(), time.monotonic()
        while (status := statuses()[one])["last_run"] == before["last_run"]:
            seen = time.monotonic() if status["running"] else seen
            if time.monotonic() - seen > _START_SECONDS:
                raise SetupError(f"No worker has started {quoted(one)}. Does one run with SIFPROOF_SOURCES?")
            time.sleep(_LOOK_SECONDS)
        yield status


def _in_words(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in counts.items() if count) or "nothing new"


def _show(outcome: dict[str, Any], dry_run: bool) -> None:
    ending = " Dry run, nothing was stored." if dry_run else ""
    click.echo(
        f"{outcome['name']}: {'FAILED, with ' if outcome['error'] else ''}{_in_words(outcome['counts'])}.{ending}"
    )
    terminal.show_sentences("To look at", [f"{row['pointer']}: {row['detail']}" for row in outcome["passed_over"]])
    terminal.show_sentences("Notes", outcome["notes"])
    terminal.show_sentences("Error", [outcome["error"]] if outcome["error"] else [], stderr=True)
