"""The commands, and how they end. Those that need the store import it when they run, to keep `verify` quick."""

from typing import Any

import click

from sifproof import InvalidInput
from sifproof_service.cli import analysis, register, servers, sync
from sifproof_service.cli.terminal import BAD_INPUT, show_problems
from sifproof_store.errors import Refused
from sifproof_store.infrastructure.settings import SetupError


class _Group(click.Group):
    def invoke(self, context: click.Context) -> Any:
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


for command in (*analysis.COMMANDS, *servers.COMMANDS, *register.COMMANDS, sync.sync):
    sifproof.add_command(command)
