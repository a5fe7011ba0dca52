"""The commands that need no server and no database."""

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import click

import sifproof
from sifproof.document.loading import as_json
from sifproof.document.ranges import read_period
from sifproof.errors import InputProblem, InvalidInput
from sifproof.json_types import Result
from sifproof_service.cli import terminal, units
from sifproof_service.cli.options import format_of, open_store
from sifproof_service.cli.remote import Remote, here_or_remote

_EVENTS_SHOWN = 10
_FILE = click.Path(dir_okay=False, allow_dash=True)
_JSON = click.option("--json", "as_json_output", is_flag=True, help="Print the result as JSON.")
_DEVICES = click.option(
    "--devices", type=_FILE, help="A JSON object with the data of the devices that SIFs name, by id."
)


@click.command()
@click.argument("files", nargs=-1, required=True, type=_FILE)
@_JSON
@_DEVICES
@click.option(
    "--engine", metavar="ENGINE[/VARIANT]", help="Use this engine in place of the document's, such as rbd/iec."
)
@click.option("--cross-check", is_flag=True, help="Also run the other engines and compare.")
@click.option("--assumptions", is_flag=True, help="Show each file in full, with its assumptions and defaults.")
@click.option("--register", is_flag=True, help="Take devices from the register. --data-dir and --url imply it.")
@here_or_remote
def verify(
    files: tuple[str, ...],
    as_json_output: bool,
    devices: str | None,
    engine: str | None,
    cross_check: bool,
    assumptions: bool,
    register: bool,
    data_dir: str | None,
    remote: Remote | None,
) -> None:
    """Verify SIF documents.

    Exits with 0; with 1 if a verdict is fail or incomplete; with 2 on bad input. With --json, one file gives its
    result, and several give a list, in which a refused file is {"file", "errors"}.
    """
    known = _devices(devices)
    if register or data_dir or remote:
        known = _registered_devices(data_dir, remote) | (known or {})
    outcomes: list[tuple[str, Result | InvalidInput]] = []
    for name in _with_progress(files):
        try:
            document = as_json(_read(name)) | ({"cross_check": True} if cross_check else {})
            if engine:
                document.pop("variant", None)
                document |= dict(zip(("engine", "variant"), engine.split("/", 1), strict=False))
            outcomes.append((name, sifproof.verify(document, devices=known)))
        except InvalidInput as error:
            outcomes.append((name, error))
    results = [(name, outcome) for name, outcome in outcomes if isinstance(outcome, dict)]
    if as_json_output and (results or len(files) > 1):
        listed = [
            o if isinstance(o, dict) else {"file": n, "errors": [f.as_json() for f in o.problems]} for n, o in outcomes
        ]
        _print_json(listed if len(files) > 1 else listed[0])
    elif len(files) > 1 and results and not assumptions:
        terminal.show_overview(results)
    else:
        for _, result in results:
            terminal.show_result(result, assumptions)
    for name, outcome in outcomes:
        if isinstance(outcome, InvalidInput):
            terminal.show_problems(name, outcome)
    if len(results) < len(files):
        raise SystemExit(terminal.BAD_INPUT)
    if any(result["verdict"]["status"] in ("fail", "incomplete") for _, result in results):
        raise SystemExit(terminal.NOT_MET)


@click.command()
@click.argument("file", type=_FILE)
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="A .pdf or .html file.")
@click.option(
    "--format", "file_format", type=click.Choice(["pdf", "html"]), help="By default from --output, or else pdf."
)
@_DEVICES
def report(file: str, output: Path | None, file_format: str | None, devices: str | None) -> None:
    """Write a SIF's verification report, by default as FILE's name with .pdf in the present folder."""
    file_format = file_format or format_of(output, "pdf", "html")
    output = output or Path(f"{'report' if file == '-' else Path(file).stem}.{file_format}")
    write = sifproof.report_pdf if file_format == "pdf" else sifproof.report_html
    made = _from_file(file, lambda data: write(data, devices=_devices(devices)))
    output.write_bytes(made if isinstance(made, bytes) else made.encode())
    click.echo(f"Wrote {output}")


@click.command("fault-tree")
@click.argument("file", type=_FILE)
@_JSON
@click.option("--mission-time", help='Hours, or a time with a unit such as "10 y".')
@click.option("--top", help="The gate to evaluate, where there are several.")
@click.option("--cut-sets", default=10, show_default=True, help="How many to list. 0 also skips counting them.")
def fault_tree(file: str, as_json_output: bool, mission_time: str | None, top: str | None, cut_sets: int) -> None:
    """Evaluate an Open-PSA fault tree."""
    hours = read_period(mission_time, "--mission-time") if mission_time else None
    result = _from_file(
        file, lambda data: sifproof.evaluate_fault_tree(data, mission_time=hours, top=top, cut_sets=cut_sets)
    )
    if as_json_output:
        _print_json(result)
    else:
        terminal.show_values(result | {"importance": result["importance"][:_EVENTS_SHOWN]})


@click.command("export-fault-tree")
@click.argument("file", type=_FILE)
@click.option("-o", "--output", type=click.File("wb", lazy=True), default="-", help="By default, standard output.")
@_DEVICES
def export_fault_tree(file: str, output: Any, devices: str | None) -> None:
    """Write a SIF as an Open-PSA fault tree."""
    xml = _from_file(file, lambda data: sifproof.export_fault_tree(data, devices=_devices(devices)))
    output.write(xml.encode())


@click.command()
@click.argument("file", type=_FILE)
@_JSON
@_DEVICES
def study(file: str, as_json_output: bool, devices: str | None) -> None:
    """Run a study: test planning, a sweep, votings, uncertainty, the target from risk, or remedies."""
    request, result = _from_file(
        file, lambda data: (_study_request(data), sifproof.run_study(data, devices=_devices(devices)))
    )
    if as_json_output:
        _print_json(result)
    else:
        terminal.show_values(_with_swept_input(request, result) if "points" in result else result)


def _study_request(data: bytes) -> Mapping[str, Any]:
    """The other commands take a SIF document. Given here, each of its keys would be refused as a misspelling."""
    request = as_json(data)
    if "subsystems" in request and not request.keys() & {"study", "sif"}:
        advice = 'This is a SIF document. Put it inside a study request, such as {"study": "remedies", "sif": {...}}.'
        raise InvalidInput([InputProblem("", advice)])
    return request


def _with_swept_input(request: Mapping[str, Any], result: Mapping[str, Any]) -> dict[str, Any]:
    """A sweep's result repeats the values as they were given. Only the request says what they are values of."""
    points = [point | {"value": units.as_written(request["input"], point["value"])} for point in result["points"]]
    return {**result, "device": request.get("device"), "input": request["input"], "points": points}


def _with_progress(files: tuple[str, ...]) -> Iterable[str]:
    if len(files) < 2 or not (errors := terminal.console(stderr=True)).is_terminal:
        return files
    from rich.progress import track

    return track(files, "Verifying", console=errors, transient=True)


def _read(name: str) -> bytes:
    try:
        with click.open_file(name, "rb") as file:
            return bytes(file.read())
    except OSError as error:
        raise InvalidInput([InputProblem("", f"Cannot read the file: {error.strerror}.")]) from None


def _from_file(name: str, compute: Callable[[bytes], Any]) -> Any:
    try:
        return compute(_read(name))
    except InvalidInput as error:
        terminal.show_problems(name, error)
        raise SystemExit(terminal.BAD_INPUT) from None


def _devices(name: str | None) -> dict[str, Any] | None:
    return _from_file(name, as_json) if name else None


def _registered_devices(data_dir: str | None, remote: Remote | None) -> dict[str, Any]:
    if remote:
        return {item["id"]: item["document"] for item in remote.every("/v1/devices")}
    from sifproof_store.register import entries

    with open_store(data_dir, create=False) as store, store.read() as connection:
        return dict(entries.every(connection, "device", entries.Filter()))


def _print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))
