"""Backup and restore of the embedded SQLite database."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from sifproof_store.database import Database
from sifproof_store.settings import Settings, SetupError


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
    """Gives the file in which the replaced database was kept, if there was one."""
    target, kept = database_file(settings), None
    target.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    if target.exists() and not replace:
        raise SetupError(f"{target} exists. Pass --replace to restore over it; a copy of it is kept.")
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        # Checked and migrated aside, so that a bad backup changes nothing.
        trial = Settings(data_dir=folder)
        _copy(source, trial.sqlite_path)
        with closing(sqlite3.connect(trial.sqlite_path)) as copy:
            tables = {name for (name,) in copy.execute("SELECT name FROM sqlite_master")}
            if not {"alembic_version", "verdicts"} <= tables or copy.execute("PRAGMA quick_check").fetchone() != (
                "ok",
            ):
                raise SetupError(f"{source} is not a whole sifproof backup.")
        database = Database(trial)
        database.migrate()
        database.engine.dispose()
        if target.exists():
            kept = Path(tempfile.mkdtemp(dir=target.parent, prefix="replaced-"))
            for suffix in ("", "-wal", "-shm"):
                if (file := target.with_name(target.name + suffix)).exists():
                    file.rename(kept / file.name)
        trial.sqlite_path.rename(target)
    return kept


def _copy(source: Path, target: Path) -> None:
    try:
        with (
            closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro", uri=True, timeout=20)) as original,
            closing(sqlite3.connect(target)) as copy,
        ):
            original.backup(copy)
    except sqlite3.Error as error:
        raise SetupError(f"Cannot copy {source}: {error}.") from None
