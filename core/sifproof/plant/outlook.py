"""A SIF at the moments to come at which planned records and deferred tests bear on it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from sifproof.errors import refusal
from sifproof.model.sif import Sif
from sifproof.plant.due_tests import routines_of
from sifproof.plant.history import Context, History, history_of, tags_of
from sifproof.plant.records import Record
from sifproof.plant.tags import tag_key

_JUST_BEFORE = timedelta(seconds=1)
_MOST_MOMENTS = 12


class Deferral(NamedTuple):
    """The tests of a tag are put off until a time."""

    key: str
    until: datetime
    type: str | None = None  # by default all kinds, the overhaul too


def moments_of(
    planned: Sequence[Record], deferrals: Iterable[Deferral], now: datetime, others: Iterable[Record] = ()
) -> list[datetime]:
    """Now, the last second of each outage and deferral to come, and the start of each outage that has no end.

    `others` are the SIF's stored records. One that ends or shuts the process down meanwhile adds its moment, since
    the worst may be over by the end of what is planned.
    """
    ends = [record.until for record in planned if record.until] + [deferral.until for deferral in deferrals]
    starts = [record.at for record in planned if record.at and not record.until]
    last = max([now, *ends, *starts])
    turns = (one.at if one.type == "out_of_service" else one.until for one in (*planned, *others))
    ends += [turn for turn in turns if turn and turn <= last]
    coming = sorted({moment for moment in (*(end - _JUST_BEFORE for end in ends), *starts) if moment > now})
    if len(coming) > _MOST_MOMENTS:
        raise refusal(
            "", f"One SIF would have to be judged at more than {_MOST_MOMENTS} moments to come. Ask for fewer."
        )
    return [now, *coming]


def plan_kept(
    sif: Sif, records: Sequence[Record], context: Context, deferrals: Sequence[Deferral], now: datetime, until: datetime
) -> Context:
    """The context in which each test up to `until` is done when it is due, unless it is deferred or overdue already."""
    if sif.commissioned is None or until <= now:
        return context
    return replace(context, assumed=dict(_assumed(history_of(sif, records, now, context), deferrals, until)))


def _assumed(
    history: History, deferrals: Sequence[Deferral], until: datetime
) -> Iterator[tuple[tuple[str, str], list[float]]]:
    last = history.clock.hours(until)
    for element, kind, interval, gaps in routines_of(history):
        keys, due = set(map(tag_key, tags_of(history.sif, element))), gaps[-1].due
        put_off = [history.clock.hours(one.until) for one in deferrals if one.key in keys and one.type in (None, kind)]
        if put_off or gaps[-1].overdue_from > history.age:
            first = max([due, history.age, *put_off])
            yield (element.name, kind), [first + n * interval for n in range(int((last - first) // interval) + 1)]
