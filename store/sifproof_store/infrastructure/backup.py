"""Backup and restore of the embedded SQLite database."""

import os
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from sifproof_store.infrastructure.database import Database
from sifproof_store.infrastructure.settings import Settings, SetupError

# SQLite reads a page that was cut short as if it ended in zeros.
_PAGE_BYTES = 4096


def database_file(settings: Settings) -> Path:
    database = Database(settings)
    if not (database.is_sqlite and database.url.database):
        raise SetupError("This is for the embedded SQLite database. For PostgreSQL, use pg_dump and pg_restore.")
    return Path(database.url.database)


def back_up(settings: Settings, target: Path) -> None:
    """One consistent snapshot, also while the service writes. The file appears only when it is whole."""
    source = database_file(settings)
    if not source.is_file():
        raise SetupError(f"There is no database at {source}. Name the folder with --data-dir.")
    if not target.parent.is_dir():
        raise SetupError(f"There is no folder {target.parent}.")
    if target.exists():
        raise SetupError(f"{target} exists. Choose another name, or remove it.")
    handle, partial = tempfile.mkstemp(dir=target.parent, prefix=target.name, suffix=".partial")
    os.close(handle)
    try:
        _copy(source, Path(partial))
        with closing(sqlite3.connect(partial)) as copy:
            copy.execute("PRAGMA journal_mode=DELETE")  # one file, with no log beside it
        Path(partial).rename(target)
    finally:
        Path(partial).unlink(missing_ok=True)


def restore(settings: Settings, source: Path, replace: bool) -> Path | None:
    """Gives the folder in which the replaced database was kept, if there was one."""
    target, kept = database_file(settings), None
    target.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    if target.exists() and not replace:
        raise SetupError(f"{target} exists. Pass --replace to restore over it; a copy of it is kept.")
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        # Checked and migrated aside, so that a bad backup changes nothing.
        trial = Settings(data_dir=folder)
        _copy(source, trial.sqlite_path)
        if source.stat().st_size % _PAGE_BYTES or not _is_whole(trial.sqlite_path):
            raise SetupError(f"{source} is not a whole sifproof backup.")
        database = Database(trial)
        database.migrate()
        database.engine.dispose()
        # A log that outlived its database would be played into this one.
        old = [target.with_name(target.name + suffix) for suffix in ("", "-wal", "-shm")]
        for file in filter(Path.exists, old):
            kept = kept or Path(tempfile.mkdtemp(dir=target.parent, prefix="replaced-"))
            file.rename(kept / file.name)
        trial.sqlite_path.rename(target)
    return kept


def _is_whole(file: Path) -> bool:
    with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(file)) as copy:
        tables = {name for (name,) in copy.execute("SELECT name FROM sqlite_master")}
        sound = copy.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        return sound and {"alembic_version", "verdicts"} <= tables
    return False


def _copy(source: Path, target: Path) -> None:
    try:
        with (
            closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro", uri=True, timeout=20)) as original,
            closing(sqlite3.connect(target)) as copy,
        ):
            original.backup(copy)
    except sqlite3.Error as error:
        raise SetupError(f"Cannot copy {source}: {error}.") from None
