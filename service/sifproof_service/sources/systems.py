"""Maximo and OData services as sources: what to ask them, and how to follow their pages."""

import re
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import quote, urlencode

import httpx

from sifproof_service import imports
from sifproof_service.imports.records.system_rows import JsonRow, outermost
from sifproof_service.sources.http_client import Fetcher
from sifproof_service.sources.run import Run, SourceError
from sifproof_service.sources.storing import Storer

_V2_DATE = re.compile(r"/Date\((-?[0-9]{1,15})([+-][0-9]{4})?\)/")


def read_system(run: Run) -> None:
    fetcher = Fetcher(run)
    with closing(fetcher.client):
        fetcher.sign_in()
        if run.source.type == "odata":
            fetcher.headers["Prefer"] = f"odata.maxpagesize={run.keys['page_size']}"
        if run.source.kind == "records":
            return _read_records(run, fetcher)
        # A SIF's rows may lie on several pages, and only together are they the SIF.
        rows = {repr(row): row for page in _pages(fetcher, _first_url(run, {})) for row in _rows(page)}
        if rows:
            Storer(run).store(imports.JsonPage(list(rows.values())), "the service")
    return None


def _read_records(run: Run, fetcher: Fetcher) -> None:
    storer, marker, profile = Storer(run), run.marker(), run.profile or {}
    if time.time() - marker.get("read_whole_at", 0) > run.keys["full_every"]:
        marker = {"read_whole_at": time.time()}
    url = _first_url(run, marker)
    # Maximo leaves out what is null.
    selected = _maximo_fields(run) if run.source.type == "maximo" else ()
    newest = marker.get("changed_until")
    for number, page in enumerate(_pages(fetcher, url), 1):
        rows = _rows(page)
        if "items" in profile:
            for row in rows:
                _complete_items(fetcher, url, row, profile["items"])
        storer.store(imports.JsonPage(_latest_of_each(rows, profile), selected), f"page {number}")
        newest = max(filter(None, [newest, *(_changed(row, run.keys["changed_field"]) for row in rows)]), default=None)
        marker["v2"] = isinstance(page.document, dict) and "d" in page.document
    if newest and fetcher.began:
        # What changed during the run may lie on a page that had been read already.
        marker["changed_until"] = min(newest, fetcher.began.timestamp())
    run.move_marker(marker)


def _first_url(run: Run, marker: dict[str, Any]) -> httpx.URL:
    """Parameters in the configured URL take precedence, and its filter is added to."""
    keys, profile, url = run.keys, run.profile or {}, httpx.URL(run.keys["url"])
    ids, field = profile.get("fields", {}).get("id", ()), keys["changed_field"]
    since = changed = None
    if "changed_until" in marker:
        since = datetime.fromtimestamp(int(marker["changed_until"]), UTC) - timedelta(seconds=keys["overlap"])
    # The order is by id. In one by time of change, a row that changes would push another onto a page already read.
    if run.source.type == "maximo":
        name, asked = "oslc.where", {"lean": "1", "oslc.pageSize": keys["page_size"], "oslc.select": "*"}
        asked |= {"oslc.orderBy": ",".join(f"+{key}" for key in ids), **url.params}
        # A field that was not asked for would be taken as empty.
        asked |= {"oslc.select": _maximo_select(run)} if "rules" in profile else {}
        conditions = [url.params.get(name), keys["where"]]
        if since:
            changed = f'{field}>="{since.isoformat()}"'
    else:
        name, asked = "$filter", {"$format": "json", "$expand": profile.get("items"), "$orderby": ",".join(ids)}
        asked |= dict(url.params)
        conditions = [f"({text})" for text in (url.params.get(name), keys["where"]) if text]
        if since:
            moment = f"{since:%Y-%m-%dT%H:%M:%SZ}"
            changed = f"{field} ge datetimeoffset'{moment}'" if marker["v2"] else f"{field} ge {moment}"
    asked[name] = " and ".join(filter(None, [*conditions, changed]))
    query = urlencode({key: value for key, value in asked.items() if value}, quote_via=quote, safe="$,")
    return url.copy_with(query=query.encode())


def _maximo_fields(run: Run) -> list[str]:
    names = imports.field_names(run.profile) if run.profile and "rules" in run.profile else []
    return list(dict.fromkeys(map(outermost, names)))


def _maximo_select(run: Run) -> str:
    # A status comes with its `_maxvalue`, which cannot be asked for.
    names = (
        name.removesuffix("_maxvalue") if outermost(name) == name else outermost(name) + "{*}"
        for name in (*imports.field_names(run.profile or {}), run.keys["changed_field"])
    )
    return ",".join(dict.fromkeys(filter(None, names)))


def _pages(fetcher: Fetcher, url: httpx.URL) -> Iterator[imports.JsonPage]:
    visited = set()
    while url not in visited:
        visited.add(url)
        yield (page := imports.JsonPage(fetcher.get(url)))
        if not (link := page.next_page()):
            return
        url = url.join(link)
    raise SourceError("The server's pages lead in a circle.")


def _rows(page: imports.JsonPage) -> list[Any]:
    listed = page.listed()
    if listed and listed[0][0] is page.document:
        if page.document.keys() & {"responseInfo", "oslc:responseInfo"}:
            return []  # Maximo leaves out an empty list
        raise SourceError("The answer holds no list of rows. Is `url` that of a collection?")
    if listed and not listed[0][1].rpartition("/")[2].isdigit():
        raise SourceError("The answer is one object, and no list of rows. Is `url` that of a collection?")
    return [row for row, _ in listed]


def _complete_items(fetcher: Fetcher, url: httpx.URL, row: Any, name: str) -> None:
    """An order's items may be paged too."""
    if isinstance(row, dict) and isinstance(items := row.get(name), dict | list):
        first = imports.JsonPage(items)
        if link := row.get(f"{name}@odata.nextLink") or first.next_page():
            row[name] = [item for page in (first, *_pages(fetcher, url.join(link))) for item in _rows(page)]


def _latest_of_each(rows: list[Any], profile: imports.Profile) -> list[Any]:
    """A row that changes while it is served may come twice. The later one holds."""
    fields = profile.get("fields", {"id": ["id"]})
    if "item" in fields and "items" not in profile:
        return rows
    latest: dict[object, Any] = {}
    for place, row in enumerate(rows):
        keys = [(row.get(name) or row.get(f"spi:{name}")) if isinstance(row, dict) else None for name in fields["id"]]
        latest[repr(keys) if keys[-1] else place] = row
    return list(latest.values())


def _changed(row: Any, field: str) -> float | None:
    """None for a time with no offset: a guess at its zone could skip changes."""
    text = row.get(field) if isinstance(row, dict) else None
    text = str(text or next((found.cell for found in JsonRow.of(row, "").find(field)), ""))
    if found := _V2_DATE.fullmatch(text):
        return int(found[1]) / 1000
    with suppress(ValueError):
        if (moment := datetime.fromisoformat(text)).tzinfo:
            return moment.timestamp()
    return None
