"""A query as a source."""

from sqlalchemy import URL, NullPool, create_engine, exc, make_url

from sifproof_service import imports
from sifproof_service.sources.run import Run, SourceError
from sifproof_service.sources.storing import Storer

_DRIVERS = {"postgres": "postgresql+psycopg", "postgresql": "postgresql+psycopg"}
_DRIVERS |= {"mysql": "mysql+pymysql", "mariadb": "mariadb+pymysql"}
_READ_ONLY = {"postgresql": "SET TRANSACTION READ ONLY", "sqlite": "PRAGMA query_only = ON"}
_READ_ONLY |= dict.fromkeys(("mysql", "mariadb"), "START TRANSACTION READ ONLY")


def read_query(run: Run) -> None:
    """Its rows are streamed, in a transaction that is never committed."""
    url = _url(run)
    try:
        engine = create_engine(url, poolclass=NullPool)
    except (ImportError, exc.NoSuchModuleError) as error:
        raise SourceError(f"The driver for {url.drivername} is not installed. {error}") from None
    try:
        connection = engine.connect()
    except exc.DBAPIError as error:
        raise SourceError(f"Cannot connect to the database. {error.orig}") from None
    try:
        if statement := _READ_ONLY.get(engine.dialect.name):
            connection.exec_driver_sql(statement)
        streaming = {"stream_results": True, "no_parameters": True}
        result = connection.exec_driver_sql(run.keys["query"], execution_options=streaming)
        Storer(run).store(imports.Rows(list(result.keys()), (tuple(row) for row in result)), "the query")
    except exc.DBAPIError as error:
        raise SourceError(f"The database gave an error. {error.orig}") from None
    finally:
        connection.close()


def _url(run: Run) -> URL:
    try:
        url = make_url(run.secret("url"))
    except (exc.ArgumentError, ValueError):
        raise SourceError("The database's URL must be like postgresql://user:password@host/name.") from None
    if "@" in (url.host or ""):  # part of the password would be shown as the host's name
        raise SourceError("In the database's URL, write a password's @ as %40.")
    for secret in (
        url.password,
        *(value for key, value in url.query.items() if key.lower().startswith(("pass", "pw"))),
    ):
        run.hide(str(secret or ""))
    return url.set(drivername=_DRIVERS.get(url.drivername, url.drivername))
