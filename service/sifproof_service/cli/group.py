"""The commands, and how they end. Each is imported only when it runs, which keeps `--help` and `verify` quick."""

from collections.abc import Iterator, Mapping, MutableMapping
from importlib import import_module
from typing import Any, cast

import click

# Each command's module and function, and the first sentence of its help.
LISTED = {
    "api": ("servers.api", "Run the API alone, against SIFPROOF_REDIS_URL and SIFPROOF_DATABASE_URL."),
    "backup": ("servers.backup", "Copy the embedded database to FILE."),
    "demo": ("register.demo", "Load a made-up plant into the register."),
    "export": (
        "register.export",
        "Export a part of the register; as CSV on standard output, unless --output is given.",
    ),
    "export-fault-tree": ("analysis.export_fault_tree", "Write a SIF as an Open-PSA fault tree."),
    "fault-tree": ("analysis.fault_tree", "Evaluate an Open-PSA fault tree."),
    "import": (
        "register.import_file",
        "Import devices, SIFs, equipment or maintenance records from a spreadsheet, CSV or JSON, all or nothing.",
    ),
    "migrate-database": (
        "servers.migrate_database",
        "Copy everything from the embedded database to PostgreSQL, and check the copy.",
    ),
    "profile": ("register.profile", "Print a mapping profile as JSON, to edit and give to --profile."),
    "report": (
        "analysis.report",
        "Write a SIF's verification report, by default as FILE's name with .pdf in the present folder.",
    ),
    "restore": ("servers.restore", "Make a backup the embedded database."),
    "serve": ("servers.serve", "Run the API, the workers and an embedded Redis on this machine."),
    "study": (
        "analysis.study",
        "Run a study: test planning, a sweep, votings, uncertainty, the target from risk, or remedies.",
    ),
    "sync": ("sync.sync", "Run the sources in SIFPROOF_SOURCES now, or only NAME."),
    "template": (
        "register.template",
        "Write a spreadsheet to fill in; as CSV on standard output, unless --output is given.",
    ),
    "token": ("register.token", "Create, list and revoke bearer tokens."),
    "verify": ("analysis.verify", "Verify SIF documents."),
    "worker": (
        "servers.worker",
        "Run the workers and the sweeper alone, against SIFPROOF_REDIS_URL and SIFPROOF_DATABASE_URL.",
    ),
}


class _Commands(Mapping[str, click.Command]):
    def __getitem__(self, name: str) -> click.Command:
        module, function = LISTED[name][0].split(".")
        return cast(click.Command, getattr(import_module(f"sifproof_service.cli.{module}"), function))

    def __iter__(self) -> Iterator[str]:
        return iter(LISTED)

    def __len__(self) -> int:
        return len(LISTED)


class _Group(click.Group):
    def format_commands(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        stand_ins = [click.Command(name, short_help=summary) for name, (_, summary) in LISTED.items()]
        click.Group(commands=stand_ins).format_commands(context, formatter)

    def invoke(self, context: click.Context) -> Any:
        from sifproof import InvalidInput
        from sifproof_service.cli.terminal import BAD_INPUT, show_problems
        from sifproof_store.errors import Refused
        from sifproof_store.infrastructure.settings import SetupError

        try:
            return super().invoke(context)
        except InvalidInput as error:
            show_problems("The input", error)
        except (SetupError, Refused) as error:
            click.echo(f"Error: {error}", err=True)
        except BrokenPipeError:
            raise
        except OSError as error:
            click.echo(f"Error: {error.filename or ''}: {error.strerror or error}", err=True)
        raise SystemExit(BAD_INPUT)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="sifproof")
def sifproof() -> None:
    """Verify safety instrumented functions under IEC 61508 and IEC 61511."""


sifproof.commands = cast(MutableMapping[str, click.Command], _Commands())
