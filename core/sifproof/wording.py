"""Small pieces of the sentences in results."""

from collections.abc import Iterable

_MOST_NAMED = 4


def listing(names: Iterable[str]) -> str:
    """ "A, B and C", cut short where there are many."""
    *first, last = dict.fromkeys(names)
    if len(first) >= _MOST_NAMED:
        first, last = first[: _MOST_NAMED - 1], f"{len(first) - _MOST_NAMED + 2} more"
    return f"{', '.join(first)} and {last}" if first else last


def percent(share: float) -> str:
    return f"{100 * share:.3g} %"


def sil_name(sil: int) -> str:
    return f"SIL {sil}" if sil else "no SIL"
