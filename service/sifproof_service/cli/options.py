"""Options that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sifproof_store.infrastructure.settings import Settings, SetupError

if TYPE_CHECKING:
    from sifproof_store.store import Store

DATA_DIR = click.option(
    "--data-dir",
    metavar="D",
    help="The folder with the embedded database.  [default: SIFPROOF_DATA_DIR, or sifproof-data]",
)


def settings_for(data_dir: str | None) -> Settings:
    settings = Settings.from_environment()
    return replace(settings, data_dir=data_dir) if data_dir else settings


@contextmanager
def open_store(data_dir: str | None, create: bool = True) -> Iterator["Store"]:
    """It works on the database itself. A running service picks up the jobs, and so does one that starts later."""
    from sifproof_store.infrastructure.database import UNAVAILABLE, is_untranslatable
    from sifproof_store.store import Store

    settings = settings_for(data_dir)
    if not (settings.database_url or settings.sqlite_path.exists()):
        if not create:
            raise SetupError(f"There is no database at {settings.sqlite_path}. Name its folder with --data-dir.")
        click.echo(f"Creating a new database at {settings.sqlite_path}. To use another, give --data-dir.", err=True)
    store = Store(settings)
    store.database.migrate()
    try:
        yield store
    except UNAVAILABLE as error:
        raise SetupError(f"The database is unavailable, busy or full. {str(error).splitlines()[0]}") from None
    except Exception as error:
        if not is_untranslatable(error):
            raise
        raise SetupError(
            f"The database is not in UTF-8, and cannot hold this text. {str(error).splitlines()[0]}"
        ) from None
    finally:
        store.database.engine.dispose()


def format_of(output: Path | None, *formats: str) -> str:
    """By the file's ending, or else the first. An unknown ending may be a slip that would overwrite an input."""
    ending = output.suffix.lower().removeprefix(".") if output else formats[0]
    if ending not in formats:
        raise click.BadParameter(f"The name must end in .{' or .'.join(formats)}.", param_hint="--output")
    return ending
