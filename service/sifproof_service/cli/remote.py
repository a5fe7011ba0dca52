"""Lets the register's commands work on a running service, through its API."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sifproof.errors import InputProblem, InvalidInput
from sifproof_service.cli.options import DATA_DIR
from sifproof_store.infrastructure.settings import SetupError

if TYPE_CHECKING:
    import httpx

UNMATCHED = 3  # the exit status: all that could be stored was, and some rows match no equipment or no rule


@dataclass(frozen=True, repr=False)
class Remote:
    url: str
    token: str | None

    def call(
        self, method: str, path: str, query: Mapping[str, Any] = {}, body: bytes | None = None
    ) -> "httpx.Response":
        import ssl

        import httpx

        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        try:
            response = httpx.request(
                method,
                self.url.rstrip("/") + path,
                params={name: value for name, value in query.items() if value not in (None, "", ())},
                content=body,
                headers=headers | ({"Content-Type": "application/octet-stream"} if body is not None else {}),
                verify=ssl.create_default_context(),
                trust_env=False,
                timeout=httpx.Timeout(600, connect=10),
            )
        except (httpx.RequestError, httpx.InvalidURL) as error:
            raise SetupError(f"No answer from the service at --url: {error}") from None
        if response.is_success:
            return response
        problem = response.json() if "problem+json" in response.headers.get("Content-Type", "") else {}
        if problem.get("errors"):
            raise InvalidInput(InputProblem(one["pointer"], one["detail"]) for one in problem["errors"])
        raise SetupError(f"The service answered {response.status_code}. {problem.get('detail', 'Is --url right?')}")

    def every(self, path: str) -> Iterator[Any]:
        """The items of all pages of a list."""
        page: dict[str, Any] = {"next": None}
        while True:
            page = self.call("GET", path, {"limit": 1000, "after": page["next"]}).json()
            yield from page["items"]
            if not page["next"]:
                return


def here_or_remote(command: Callable[..., None]) -> Callable[..., None]:
    """Gives the command `data_dir`, and `remote`, which is None unless --url is given."""

    @wraps(command)
    def located(url: str | None, token: str | None, token_file: Path | None, **options: Any) -> None:
        if url and options["data_dir"]:
            raise click.UsageError("Give --url or --data-dir, and not both.")
        if (token or token_file) and not url:
            raise click.UsageError("A token goes with --url.")
        token = (token_file.read_text() if token_file else token or os.environ.get("SIFPROOF_TOKEN", "")).strip()
        if url and not (token.isascii() and token.isprintable()):
            raise click.UsageError("The token must be one line of ASCII.")
        command(remote=Remote(url, token) if url else None, **options)

    options = (
        click.option("--token-file", type=click.Path(dir_okay=False, path_type=Path), help="A file with the token."),
        click.option("--token", help="The token for --url.  [default: SIFPROOF_TOKEN]"),
        click.option("--url", help="Work on the service at this address, and not on a database."),
    )
    decorated = DATA_DIR(located)
    for option in options:
        decorated = option(decorated)
    return decorated
