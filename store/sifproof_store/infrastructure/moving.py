"""Moves everything from the embedded SQLite database to PostgreSQL. It knows the tables only by their metadata."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, Table, delete, exc, func, insert, inspect, select, text

from sifproof_store.infrastructure.database import Database, chunks, holds_rows
from sifproof_store.infrastructure.settings import Settings, SetupError
from sifproof_store.tables import metadata

# A row can hold megabytes.
_ROWS_AT_ONCE = 200


def move_to_postgres(settings: Settings) -> dict[str, int]:
    """Copy, check and commit, all or nothing. Gives each table's number of rows. The SQLite file stays."""
    source, target = Database(replace(settings, database_url="")), Database(settings)
    if target.is_sqlite:
        raise SetupError("Name the PostgreSQL database to move to, with SIFPROOF_DATABASE_URL or --to.")
    if not settings.sqlite_path.is_file():
        raise SetupError(f"There is no database at {settings.sqlite_path}. Name its folder with --data-dir.")
    try:
        source.migrate()
        # The source's write lock keeps a command from adding to it meanwhile.
        with source.write(commit=False) as old, target.write() as new:
            if holds_rows(new):
                raise SetupError(f"The database {target.url} is not empty. Move into a new one.")
            if unknown := set(inspect(old).get_table_names()) - {"alembic_version", *metadata.tables}:
                raise SetupError(f"{settings.sqlite_path} has tables that are not sifproof's: {sorted(unknown)}.")
            new.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL statement_timeout = 0")
            target.upgrade(new)
            return {table.name: _copy(table, old, new) for table in metadata.sorted_tables}
    except exc.DBAPIError as error:
        raise SetupError(f"Nothing was moved to {target.url}: {error.orig}") from None
    finally:
        source.engine.dispose()
        target.engine.dispose()


def _copy(table: Table, old: Connection, new: Connection) -> int:
    new.execute(delete(table))  # whatever a migration starts it with
    for some in chunks(_rows(table, old), _ROWS_AT_ONCE):
        new.execute(insert(table), [dict(zip(table.c.keys(), row, strict=True)) for row in some])
    if (serial := table.autoincrement_column) is not None:
        # New numbers go on from the old, or a reader of the feed would miss events.
        sequence = func.pg_get_serial_sequence(table.name, serial.name)
        new.execute(select(func.setval(sequence, func.coalesce(func.max(serial), 0) + 1, False)))
    count, digest = _fingerprint(_rows(table, old))
    if (count, digest) != _fingerprint(_rows(table, new)):
        raise SetupError(f"The copy of the table `{table.name}` differs from the original, so nothing was moved.")
    return count


def _rows(table: Table, connection: Connection) -> Iterator[Sequence[Any]]:
    """A few at a time, so that memory does not grow with the table."""
    if connection.dialect.name == "sqlite":
        with closing(connection.execute(select(table))) as rows:
            yield from rows
        return
    # SQLAlchemy streams only inside a transaction that it has begun itself.
    connection.exec_driver_sql(f"DECLARE copied CURSOR FOR {select(table).compile(connection)}")
    fetch = text(f"FETCH {_ROWS_AT_ONCE} FROM copied").columns(*table.c)  # whose types unpack what is packed
    while some := connection.execute(fetch).all():
        yield from some
    connection.exec_driver_sql("CLOSE copied")


def _fingerprint(rows: Iterator[Sequence[Any]]) -> tuple[int, int]:
    """Their count and the sum of their hashes, which does not depend on the order: the two sort text differently."""
    count = total = 0
    for row in rows:
        count, total = count + 1, total + int.from_bytes(hashlib.sha256(repr(tuple(row)).encode()).digest())
    return count, total
