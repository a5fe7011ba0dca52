"""Connections to SQLite or PostgreSQL, and the one way to write."""

import logging
import sqlite3
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import sqlalchemy
from sqlalchemy import (
    URL,
    Column,
    ColumnElement,
    Connection,
    Select,
    Table,
    create_engine,
    event,
    exc,
    inspect,
    make_url,
)
from sqlalchemy.dialects import postgresql, sqlite

from sifproof_store.infrastructure.settings import Settings, SetupError
from sifproof_store.tables import metadata

T = TypeVar("T")
log = logging.getLogger(__name__)

# The database is down, locked for too long, out of space or read-only. Trying again later may work.
UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)

_LOCK_SECONDS = 20
_WRITERS_LOCK = int.from_bytes(b"sifproof")
_PARAMETERS_AT_ONCE = 500


class Database:
    def __init__(self, settings: Settings) -> None:
        self.url, self.settings, self._embedded = _url(settings), settings, settings.sqlite_path
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        options: dict[str, Any] = {"connect_args": {"timeout": _LOCK_SECONDS, "check_same_thread": False}}
        if not self.is_sqlite:
            timeouts = {"connect_timeout": 3, "tcp_user_timeout": 10_000}
            # Nothing is prepared, since behind a pooler such as PgBouncer the next statement meets another session.
            session = {"prepare_threshold": None, "client_encoding": "utf8"}
            options = {"connect_args": timeouts | session, "pool_pre_ping": True}
        # Transactions are begun by hand, in `write`. A read is one statement and needs none.
        self.engine = create_engine(
            self.url, isolation_level="AUTOCOMMIT", pool_size=5, max_overflow=5, pool_timeout=_LOCK_SECONDS, **options
        )
        event.listen(self.engine, "connect", _prepare_sqlite if self.is_sqlite else self._note_encoding)
        self.encoding = "UTF8"
        self._of_thread = threading.local()
        self._writing = threading.Lock()

    def _note_encoding(self, connection: Any, _: object) -> None:
        self.encoding = connection.info.parameter_status("server_encoding")
        vars(self.engine.dialect)["holds_unicode"] = self.encoding == "UTF8"  # the tables' types read it

    def read(self) -> Connection:
        return self.engine.connect()

    def lookup(self, sql: str, *parameters: str) -> tuple[Any, ...] | None:
        """One row straight from the driver, for what every request reads. It saves most of a statement's cost."""
        try:
            if self.is_sqlite:
                rows = self._own_connection().execute(sql, parameters).fetchall()
            else:
                with closing(self.engine.raw_connection()) as connection:
                    rows = connection.execute(sql.replace("?", "%s"), parameters).fetchall()
        except self.engine.dialect.loaded_dbapi.OperationalError as error:
            raise exc.OperationalError(sql, None, error) from error
        return tuple(rows[0]) if rows else None

    def _own_connection(self) -> Any:
        """An SQLite connection is cheap, and taking one from the pool costs more than a lookup."""
        if not hasattr(self._of_thread, "connection"):
            self._of_thread.connection = self.engine.raw_connection()
            self._of_thread.connection.detach()
        return self._of_thread.connection

    def answers(self) -> bool:
        try:
            return self.lookup("SELECT version_num FROM alembic_version") is not None
        except UNAVAILABLE:
            return False

    @contextmanager
    def write(self, commit: bool = True) -> Iterator[Connection]:
        """A transaction, while no other is open.

        SQLite allows one writer anyway. With the same rule on PostgreSQL, what a transaction has read stays true until
        it commits, and the feed's numbers follow commit order, so a reader never skips an event.
        """
        with self._turn_to_write(), self.engine.connect() as connection:
            try:
                connection.exec_driver_sql(
                    "BEGIN IMMEDIATE"
                    if self.is_sqlite
                    else f"BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = '{_LOCK_SECONDS}s'; "
                    # A writer whose machine vanished must not keep the lock.
                    "SET LOCAL idle_in_transaction_session_timeout = '30s'; "
                    f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"
                )
                yield connection
                connection.exec_driver_sql("COMMIT" if commit else "ROLLBACK")
            except BaseException:
                with suppress(exc.SQLAlchemyError):
                    connection.exec_driver_sql("ROLLBACK")
                raise

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        """Threads queue here, where they hold no connection that a reader could use."""
        if not self._writing.acquire(timeout=_LOCK_SECONDS):
            raise exc.TimeoutError("Other writers held the database for too long.")
        try:
            yield
        finally:
            self._writing.release()

    def migrate(self) -> None:
        """Bring the tables up to date. Processes that start together take turns."""
        if self.is_sqlite and self.url.database:
            Path(self.url.database).parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        try:
            with self.write() as connection:
                if not self.is_sqlite and not holds_rows(connection) and _file_holds_rows(self._embedded):
                    raise SetupError(
                        f"The database {self.url} is empty, but {self._embedded} is not. Starting would serve an "
                        "empty plant, without its tokens. Run `sifproof migrate-database` to move everything over, "
                        "or name another --data-dir to start afresh."
                    )
                self.upgrade(connection)
        except exc.DBAPIError as error:
            raise SetupError(f"Cannot open the database {self.url}: {error.orig}") from None

    def upgrade(self, connection: Connection) -> None:
        """Check the encoding, and run the migrations in the caller's transaction."""
        from alembic import command, config, util  # slow to import, and needed once

        from sifproof_store.register.upgrades import finish_upgrades  # it builds on this module

        if self.encoding != "UTF8":
            cause = f"The database {self.url} has the encoding {self.encoding}, which is not UTF-8."
            remedy = "CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0"
            if not holds_rows(connection):
                raise SetupError(f"{cause} Tags and descriptions may be in any script. Make it anew: {remedy}")
            log.warning(f"{cause} Text that it cannot hold is refused. Dump it, and restore it after: {remedy}")
        setup = config.Config(attributes={"connection": connection})
        setup.set_main_option("script_location", str(Path(__file__).parents[1] / "migrations").replace("%", "%%"))
        try:
            command.upgrade(setup, "head")
        except util.CommandError as error:
            raise SetupError(f"The database {self.url} was written by a newer sifproof. Upgrade. ({error})") from None
        finish_upgrades(connection, self.settings)


def holds_rows(connection: Connection) -> bool:
    """Whether any of sifproof's tables has a row, whichever release made them."""
    present = metadata.tables.keys() & inspect(connection).get_table_names()
    return any(connection.scalar(sqlalchemy.select(1).select_from(metadata.tables[name]).limit(1)) for name in present)


def is_untranslatable(error: BaseException) -> bool:
    """Whether PostgreSQL refused a text because its encoding lacks one of the characters."""
    return getattr(getattr(error, "orig", error), "sqlstate", None) == "22P05"


def _file_holds_rows(file: Path) -> bool:
    if not file.is_file():
        return False
    with create_engine(URL.create("sqlite", database=str(file)), poolclass=sqlalchemy.NullPool).connect() as connection:
        return holds_rows(connection)


def upsert(connection: Connection, table: Table) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that can be given an ON CONFLICT clause."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def insert_all(connection: Connection, table: Table, rows: Iterable[dict[str, Any]]) -> None:
    for some in chunks(rows):
        connection.execute(sqlalchemy.insert(table), some)


def upsert_all(connection: Connection, table: Table, rows: Iterable[dict[str, Any]]) -> None:
    """Insert each row, or else update the columns that it gives."""
    statement, keys = upsert(connection, table), [column.name for column in table.primary_key]
    for some in chunks(rows):
        newer = {name: statement.excluded[name] for name in some[0] if name not in keys}
        if newer:
            connection.execute(statement.on_conflict_do_update(index_elements=keys, set_=newer), some)
        else:
            connection.execute(statement.on_conflict_do_nothing(), some)


def rows_in(
    connection: Connection, query: Select[*tuple[Any, ...]], column: ColumnElement[Any], values: Iterable[Any]
) -> Iterator[Any]:
    """The query's rows in which the column has one of any number of values."""
    for some in chunks(values):
        yield from connection.execute(query.where(column.in_(some))).all()


def delete_in(connection: Connection, column: Column[Any], values: Iterable[Any]) -> None:
    for some in chunks(values):
        connection.execute(sqlalchemy.delete(column.table).where(column.in_(some)))


def chunks(items: Iterable[T], size: int = _PARAMETERS_AT_ONCE) -> Iterator[list[T]]:
    remaining = iter(items)
    while some := list(islice(remaining, size)):
        yield some


def _url(settings: Settings) -> URL:
    if not settings.database_url:
        return URL.create("sqlite", database=str(settings.sqlite_path))
    with suppress(exc.ArgumentError, ValueError):
        url = make_url(settings.database_url)
        if url.get_backend_name() in ("postgres", "postgresql"):
            return url.set(drivername="postgresql+psycopg")
        if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
            return url
    raise SetupError("SIFPROOF_DATABASE_URL must be like postgresql://user:password@host/name or sqlite:////path/file.")


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    # The switch to WAL ignores the busy timeout, and processes that start together all try it.
    for attempts_left in range(100, -1, -1):
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            break
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or not attempts_left:
                raise
            time.sleep(0.05)
    connection.execute("PRAGMA synchronous=FULL")
    connection.execute("PRAGMA journal_size_limit=67108864")
