"""Cursor paging. A cursor holds the sort key of the last item, so pages stay right while rows come and go."""

import base64
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import Column, Connection, Row, Select, tuple_

from sifproof.document.parsing import parse_json
from sifproof.errors import refusal
from sifproof_store.encoding import to_json

T = TypeVar("T")
U = TypeVar("U")
AnyRow = Row[*tuple[Any, ...]]  # as a query gives it; only the module that made the query sees one


@dataclass(frozen=True)
class Paging:
    after: str | None = None
    limit: int = 100


@dataclass(frozen=True)
class Page(Generic[T]):
    items: list[T]
    next: str | None

    def each(self, convert: Callable[[T], U]) -> "Page[U]":
        return Page(list(map(convert, self.items)), self.next)


def page(
    connection: Connection,
    query: Select[*tuple[Any, ...]],
    keys: Sequence[Column[Any]],
    paging: Paging,
    newest_first: bool = False,
) -> Page[AnyRow]:
    """`query` must select the `keys`, which are unique together."""
    if paging.after is not None:
        last = tuple_(*_read_cursor(paging.after, [key.type.python_type for key in keys]))
        query = query.where(tuple_(*keys) < last if newest_first else tuple_(*keys) > last)
    query = query.order_by(*(key.desc() if newest_first else key for key in keys)).limit(paging.limit + 1)
    rows = list(connection.execute(query))
    if len(rows) <= paging.limit:
        return Page(rows, None)
    return Page(rows[:-1], cursor_of(*(rows[-2]._mapping[key] for key in keys)))


def page_of(items: Sequence[T], key: Callable[[T], list[Any]], paging: Paging) -> Page[T]:
    """Of a list that is sorted by `key`, which gives two texts."""
    after = _read_cursor(paging.after, [str, str]) if paging.after else []
    later = [item for item in items if key(item) > after]
    return Page(later[: paging.limit], cursor_of(*key(later[paging.limit - 1])) if len(later) > paging.limit else None)


def cursor_of(*key: Any) -> str:
    return base64.urlsafe_b64encode(to_json(key).encode()).decode().rstrip("=")


def _read_cursor(cursor: str, types: list[type]) -> list[Any]:
    with suppress(ValueError):
        values = parse_json(base64.urlsafe_b64decode(cursor + "=="))
        if isinstance(values, list) and [type(value) for value in values] == types:
            return values
    raise refusal("?after", "Not a cursor of this list. Pass the `next` of the page before, as it was given.")
