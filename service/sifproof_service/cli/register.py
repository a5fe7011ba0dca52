"""The commands that work on the register's database."""

import getpass
import json
import time
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import click

from sifproof.document.loading import as_json
from sifproof.document.quantities import hours
from sifproof.plant.records import read_time
from sifproof_service import imports
from sifproof_service.cli import terminal, units
from sifproof_service.cli.options import DATA_DIR, format_of, open_store
from sifproof_service.cli.remote import UNMATCHED, Remote, here_or_remote

if TYPE_CHECKING:
    from sifproof_service.import_export import Imported, ImportedChange
    from sifproof_service.previewing import ImportPreview

_LAST_EXPIRY = 7_258_118_400
_LONGEST_TITLE = 200
_OUTPUT = click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), help="A .csv or .xlsx file.")


def _reading_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(fields(imports.Options)):
        command = click.option(f"--{option.name.replace('_', '-')}", help=option.metadata["description"])(command)
    return command


@click.command("import")
@click.argument("kind", type=click.Choice(imports.KINDS))
@click.argument("file", type=click.File("rb"))
@click.option("--dry-run", is_flag=True, help="Only show what would change.")
@click.option("--proposal", metavar="TITLE", help="Propose the changes, for another person to approve.")
@click.option("--profile", help="A mapping profile: its name, or a .json file.")
@_reading_options
@click.option("--reason", help="Why. It is kept with each revision.")
@click.option("--json", "as_json_output", is_flag=True, help="Print the changes as JSON.")
@click.option("--strict", is_flag=True, help="Exit with 3 if rows match no equipment or no rule.")
@here_or_remote
def import_file(
    kind: str,
    file: Any,
    dry_run: bool,
    proposal: str | None,
    profile: str | None,
    reason: str | None,
    as_json_output: bool,
    strict: bool,
    data_dir: str | None,
    remote: Remote | None,
    **options: str | None,
) -> None:
    """Import devices, SIFs, equipment or maintenance records from a spreadsheet, CSV or JSON, all or nothing."""
    # An empty title, as from a shell variable that is not set, must not turn a proposal into an import.
    if proposal is not None and not (proposal.strip() and len(proposal) <= _LONGEST_TITLE):
        raise click.BadParameter(f"Give a title of 1 to {_LONGEST_TITLE} characters.", param_hint="--proposal")
    own_file = profile and profile.endswith(".json")
    if remote and own_file:
        raise click.UsageError("With --url, --profile is a name. Store the file first, with PUT /v1/profiles/NAME.")
    if remote:
        query = {**options, "profile": profile, "reason": reason, "dry_run": dry_run, "proposal": proposal}
        done = remote.call("POST", f"/v1/imports/{kind}", query, file.read()).json()
    else:
        from sifproof_service import import_export, previewing

        with open_store(data_dir) as store:
            mapping = (
                as_json(Path(str(profile)).read_bytes()) if own_file else import_export.profile_named(store, profile)
            )
            reading, by = imports.Options(**options), _attribution(reason)
            done = import_export.import_file(
                store, kind, file.read(), reading, by, mapping, dry_run, previewing.here, proposal
            )
    if as_json_output:
        click.echo(json.dumps(done, indent=2))
    else:
        _show_imported(done, proposing=bool(proposal) and not dry_run)
    if strict and done["unmatched"]:
        raise SystemExit(UNMATCHED)


def _show_imported(done: "Imported", proposing: bool) -> None:
    if done["changes"]:
        rows = ([row["place"], row["id"], row["outcome"], _details(row)] for row in done["changes"])
        terminal.show_table(["Place", "Id", "Outcome", "Details"], rows)
    terminal.show_sentences("Passed over", [f"{one['pointer']}: {one['detail']}" for one in done["passed_over"]])
    terminal.show_sentences("Notes", done["notes"])
    if preview := done.get("preview"):
        _show_preview(preview)
    counts = (
        ", ".join(f"{count} {outcome}" for outcome, count in done["counts"].items() if count) or "nothing to import"
    )
    if done["dry_run"] and "proposal" in done:
        click.echo(f"Proposal {done['proposal']} awaits another person's approval: {counts}.")
    elif proposing:
        click.echo(f"Nothing to propose: {counts}.")
    else:
        click.echo(f"Dry run, nothing was stored: {counts}." if done["dry_run"] else f"Imported: {counts}.")


@click.command()
@click.argument("kind", type=click.Choice(["devices", "sifs", "verdicts", "equipment", "records", "tests-due"]))
@_OUTPUT
@click.option("--label", multiple=True, metavar="NAME=VALUE", help="Only those with this label.")
@click.option("--search", "q", metavar="WORDS", help="Only those with all these words.")
@click.option("--tag", help="Only what concerns this tag.")
@click.option("--until", metavar="DATE", help="Only tests that are due by this day.")
@click.option("--status", multiple=True, help="Only SIFs with this status by design.")
@click.option("--as-operated", help="Only SIFs with this status as operated.")
@click.option("--protection", multiple=True, help="Only SIFs with this protection.")
@click.option("--device", help="Only SIFs that use this device.")
@click.option("--overdue", is_flag=True, default=None, help="Only SIFs with an overdue test.")
@click.option("--not-current", "current", flag_value=False, default=None, help="Only SIFs that await a new verdict.")
@click.option("--conflicts", is_flag=True, default=None, help="Only equipment with a conflict.")
@click.option("--retired", is_flag=True, default=None, help="The equipment that no SIF has any more.")
@click.option("--record-type", multiple=True, help="Only records of this type.")
@click.option("--problem", help="Only records with this problem, such as unknown_tag.")
@click.option("--doubtful", is_flag=True, default=None, help="Only doubtful records.")
@here_or_remote
def export(kind: str, output: Path | None, data_dir: str | None, remote: Remote | None, **filters: Any) -> None:
    """Export a part of the register; as CSV on standard output, unless --output is given.

    Exits with 1 if a SIF had to be left out because rows cannot express it.
    """
    file_format = format_of(output, "csv", "xlsx")
    if remote:
        answer = remote.call("GET", f"/v1/exports/{kind}", {"format": file_format, **filters})
        data, count = answer.content, int(answer.headers.get("Sifproof-Left-Out", 0))
        left_out = [(f"{count} SIF(s)", "The file names each, with the cause.")] if count else []
    else:
        from sifproof_service import exports, selections

        with open_store(data_dir, create=False) as store:
            data, left_out = exports.export_file(store, kind, file_format, selections.selection(kind, filters))
    _write(data, output)
    terminal.show_sentences("Left out:", [f"{tag}: {cause}" for tag, cause in left_out], stderr=True)
    if left_out:
        raise SystemExit(terminal.NOT_MET)


@click.command()
@click.argument("kind", type=click.Choice(imports.KINDS))
@_OUTPUT
def template(kind: str, output: Path | None) -> None:
    """Write a spreadsheet to fill in; as CSV on standard output, unless --output is given."""
    _write(imports.template(kind, format_of(output, "csv", "xlsx")), output)


@click.command()
@click.argument("name", required=False)
@here_or_remote
def profile(name: str | None, data_dir: str | None, remote: Remote | None) -> None:
    """Print a mapping profile as JSON, to edit and give to --profile. Without NAME, list the profiles."""
    if remote:
        names = [name] if name else remote.call("GET", "/v1/profiles").json()["items"]
        known = {one: remote.call("GET", f"/v1/profiles/{quote(one, safe='')}").json() for one in names}
    else:
        from sifproof_service import import_export

        with open_store(data_dir) as store:
            known = {name: import_export.profile_named(store, name)} if name else import_export.all_profiles(store)
    if name:
        click.echo(json.dumps(known[name], indent=2, ensure_ascii=False))
    else:
        terminal.show_table(["Profile", "Reads"], ([key, known[key].get("description", "")] for key in sorted(known)))


@click.command()
@DATA_DIR
def demo(data_dir: str | None) -> None:
    """Load a made-up plant into the register."""
    from sifproof_service.demo import load_demo

    with open_store(data_dir) as store:
        devices, sifs, records = load_demo(store)
    click.echo(f"Loaded a made-up plant: {devices} devices, {sifs} SIFs and {records} maintenance records.")
    click.echo("`sifproof serve` on the same data folder verifies them, whether it runs now or starts later.")


@click.group()
def token() -> None:
    """Create, list and revoke bearer tokens. Once one has been created, every request needs one."""


@token.command("create")
@click.argument("name")
@click.option(
    "--scope",
    "scopes",
    multiple=True,
    default=["read"],
    show_default=True,
    type=click.Choice(["read", "verify", "write", "admin"]),
    help="Each includes those before it.",
)
@click.option("--expires", metavar="WHEN", help='A date, such as 2027-06-30 (00:00 UTC), or a period, such as "90 d".')
@DATA_DIR
def create_token(name: str, scopes: tuple[str, ...], expires: str | None, data_dir: str | None) -> None:
    """Print a new token. It is stored hashed, and cannot be shown again. NAME signs its changes."""
    from sifproof_store import tokens

    if not (name.strip() and name.isprintable()):
        raise click.BadParameter("Give a name that can be printed.", param_hint="NAME")
    with open_store(data_dir) as store, store.write() as transaction:
        secret = tokens.create(
            transaction, name, max(scopes, key=tokens.SCOPES.index), _expiry(expires) if expires else None
        )
    click.echo(secret)


@token.command("list")
@DATA_DIR
def list_tokens(data_dir: str | None) -> None:
    """List the tokens, without their secrets."""
    from sifproof_store import tokens

    with open_store(data_dir, create=False) as store:
        terminal.show_table(["Id", "Name", "Scope", "Created", "Expires", "Revoked"], store.query(tokens.listed))


@token.command("revoke")
@click.argument("name_or_id")
@DATA_DIR
def revoke_token(name_or_id: str, data_dir: str | None) -> None:
    """Revoke a token, at once and for good."""
    from sifproof_store import tokens

    with open_store(data_dir, create=False) as store, store.write() as transaction:
        tokens.revoke(transaction, name_or_id)
    click.echo("Revoked.")


def _expiry(text: str) -> float:
    try:
        moment = read_time(text).timestamp() if text[4:5] == "-" else time.time() + 3600 * hours(text)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--expires") from None
    if not time.time() < moment < _LAST_EXPIRY:
        raise click.BadParameter("It must lie in the future, and before the year 2200.", param_hint="--expires")
    return moment


def _attribution(reason: str | None) -> Any:
    from sifproof_store.register.entries import Attribution

    try:
        return Attribution(f"{getpass.getuser()} (command)", reason, f"command {getpass.getuser()}")
    except (ImportError, KeyError, OSError):  # a container's user may have no name
        return Attribution("command", reason, "command")


def _show_preview(preview: "ImportPreview") -> None:
    from sifproof_store.plant.previews import states

    rows = [
        [sif["tag"], *(f"{old or '–'} → {new or '–'}" if old != new else old or "–" for old, new in both)]
        for sif in preview.get("changed", ())
        for both in [zip(states(sif["before"]), states(sif["after"]), strict=True)]
    ]
    if rows:
        terminal.show_table(["SIF", "By design", "As operated", "Protection"], rows)
    terminal.show_sentences("Effect", preview["summary"] or ([] if rows else ["No SIF changes its status."]))


def _details(row: "ImportedChange") -> str:
    changed = [
        f"{at}: {units.as_written(at, field['before'])} → {units.as_written(at, field['after'])}"
        for field in row["fields"]
        for at in [field["pointer"]]
    ]
    return "\n".join([*changed, *(problem.replace("_", " ") for problem in row["problems"])])


def _write(data: bytes, output: Path | None) -> None:
    if output:
        output.write_bytes(data)
        click.echo(f"Wrote {output}")
    else:
        click.echo(data, nl=False)
