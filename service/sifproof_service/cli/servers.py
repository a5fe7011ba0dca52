"""The commands that run the service, or look after its database."""

import json
import sys
import threading
import urllib.error
import urllib.request
from dataclasses import replace
from pathlib import Path

import click

from sifproof.bundled import EXAMPLES
from sifproof_service.cli import terminal
from sifproof_service.cli.options import DATA_DIR, settings_for
from sifproof_store.infrastructure.settings import SetupError

_PORTS = click.IntRange(0, 65535)
_HOST = click.option("--host", default="127.0.0.1", show_default=True, help="Any but a loopback address needs tokens.")
_PORT = click.option("--port", default=8000, show_default=True, type=_PORTS, help="0 takes any free one.")


@click.command()
@_HOST
@_PORT
@DATA_DIR
@click.option("--example", is_flag=True, help="Send the bundled example through the queue, and print its verdict.")
def serve(host: str, port: int, data_dir: str | None, example: bool) -> None:
    """Run the API, the workers and an embedded Redis on this machine."""
    _refuse_on_windows()
    from sifproof_service.runtime import launch

    def ready(url: str) -> None:
        # In a thread, so that the supervisor goes on watching.
        threading.Thread(target=_show_example if example else _announce, args=(url,), daemon=True).start()

    launch.serve(settings_for(data_dir), host, port, ready)


@click.command()
@_HOST
@_PORT
@DATA_DIR
def api(host: str, port: int, data_dir: str | None) -> None:
    """Run the API alone, against SIFPROOF_REDIS_URL and SIFPROOF_DATABASE_URL."""
    _refuse_on_windows()
    from sifproof_service.runtime import launch

    launch.api(settings_for(data_dir), host, port, _announce)


@click.command()
@click.option(
    "--lane",
    "lanes",
    multiple=True,
    type=click.Choice(["single", "bulk"]),
    help="By default, both. The register's is always served.",
)
@click.option("--metrics-host", default="127.0.0.1", show_default=True)
@click.option("--metrics-port", type=_PORTS, help="Serve the workers' /metrics on this port.")
@DATA_DIR
def worker(lanes: tuple[str, ...], metrics_host: str, metrics_port: int | None, data_dir: str | None) -> None:
    """Run the workers and the sweeper alone, against SIFPROOF_REDIS_URL and SIFPROOF_DATABASE_URL."""
    _refuse_on_windows()
    from sifproof_service.runtime import launch

    launch.worker(settings_for(data_dir), lanes, metrics_host, metrics_port)


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@DATA_DIR
def backup(file: Path, data_dir: str | None) -> None:
    """Copy the embedded database to FILE. The service may be running."""
    from sifproof_store.infrastructure.backup import back_up

    back_up(settings_for(data_dir), file)
    click.echo(f"Wrote {file}")


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@DATA_DIR
@click.option("--replace", is_flag=True, help="Restore over an existing database, which is moved aside.")
def restore(file: Path, data_dir: str | None, replace: bool) -> None:
    """Make a backup the embedded database. It refuses while the service runs on that folder."""
    from sifproof_service.runtime.locks import lock_folder
    from sifproof_store.infrastructure import backup

    settings = settings_for(data_dir)
    with lock_folder(Path(settings.data_dir).resolve()):
        kept = backup.restore(settings, file, replace)
    click.echo(f"Restored {file}." + (f" The database that it replaced is in {kept}." if kept else ""))


@click.command("migrate-database")
@click.option("--to", "url", metavar="URL", help="The empty PostgreSQL database.  [default: SIFPROOF_DATABASE_URL]")
@DATA_DIR
def migrate_database(url: str | None, data_dir: str | None) -> None:
    """Copy everything from the embedded database to PostgreSQL, and check the copy. Stop the service first."""
    from sifproof_service.runtime.locks import lock_folder
    from sifproof_store.infrastructure.moving import move_to_postgres

    settings = settings_for(data_dir)
    with lock_folder(Path(settings.data_dir).resolve()):
        counts = move_to_postgres(replace(settings, database_url=url or settings.database_url))
    terminal.show_table(["Table", "Rows"], ([name, f"{count:,}"] for name, count in counts.items()))
    click.echo(f"Copied {sum(counts.values()):,} rows, and checked each against the original.")
    click.echo(f"Start the service with SIFPROOF_DATABASE_URL. It then no longer uses {settings.sqlite_path}.")


def _refuse_on_windows() -> None:
    if sys.platform == "win32":
        raise SetupError(
            "The service does not run on Windows. Run it under WSL 2, in Docker, or on a Linux server, and open its "
            "pages in your browser. `sifproof verify`, `report` and the other offline commands work here."
        )


def _announce(url: str) -> None:
    click.echo(f"sifproof is serving at {url} (the API is described at {url}/docs). Ctrl-C stops it.")


def _show_example(url: str) -> None:
    headers = {"Content-Type": "application/json", "Prefer": "wait=60"}
    request = urllib.request.Request(
        f"{url}/v1/verifications", (EXAMPLES / "reactor-pressure.json").read_bytes(), headers
    )
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=90) as response:
            verification = json.load(response)
    except urllib.error.HTTPError as error:
        click.echo(f"The example was not sent: {json.load(error)['detail']}", err=True)
    else:
        if "result" in verification:
            terminal.show_result(verification["result"], with_assumptions=False)
        else:
            click.echo(f"The example has no result: {verification}", err=True)
    _announce(url)
