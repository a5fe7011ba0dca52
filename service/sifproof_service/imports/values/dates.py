"""Dates and times in their usual spellings. Each reader raises ValueError with a sentence for the user."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from sifproof.wording import quoted
from sifproof_service.imports.formats.cells import Cell, text_of

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, 9)}
_CLOCK = (
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,][0-9]+)?)? ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>z|(?:utc|gmt)?(?:[-+][0-9]{1,2}(?::?[0-9]{2})?)?)"
)
_DATE_AND_CLOCK = re.compile(rf"(?P<date>.+?)(?:(?:t|,? | at ){_CLOCK})?")
_ODATA_DATE = re.compile(r"/date\((-?[0-9]{1,15})(?:[-+]0+)?\)/")
_ODATA_TIME = re.compile(r"pt(?:([0-9]{1,2})h)?(?:([0-9]{1,2})m)?(?:([0-9]{1,2})s)?|([0-9]{2})([0-9]{2})([0-9]{2})")
_OFFSET = re.compile(r"(?:utc|gmt)?([-+ ])([0-9]{1,2})(?::?([0-5][0-9]))?")  # a query string turns + into a blank
_YEARS = range(1950, 2200)


def zone_named(name: str) -> tzinfo:
    plain = name.lower()
    if plain in ("z", "utc", "gmt"):
        return UTC
    if (offset := _OFFSET.fullmatch(plain)) and int(offset[2]) <= 14:
        return timezone((-1 if offset[1] == "-" else 1) * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    if plain not in _zone_names():
        raise ValueError(f"{quoted(name)} is no known time zone. Write one such as Europe/Warsaw, UTC or +01:00.")
    return ZoneInfo(_zone_names()[plain])


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime"}}


def read_moment(cell: Cell, order: str | None) -> date:
    """The cell as a date, or as a datetime with or without an offset. `order` is the option `date_order`."""
    moment = cell if isinstance(cell, date) else _parsed(text_of(cell), order)
    if moment.year not in _YEARS:
        raise ValueError(f"The year {moment.year} is outside {_YEARS[0]} to {_YEARS[-1]}. Check the date.")
    return moment


def at_time(day: date, cell: Cell) -> date:
    """The date with the time of day in `cell`. Midnight leaves it a date: systems write that for an unknown time."""
    text = cell.isoformat() if isinstance(cell, time) else text_of(cell).lower()
    if parts := _ODATA_TIME.fullmatch(text):
        text = ":".join((parts[index] or parts[index + 3] or "0").zfill(2) for index in (1, 2, 3))
    if not (clock := re.fullmatch(_CLOCK, " ".join(text.split()))):
        raise ValueError(f"{quoted(str(cell))} is not a time of day. Write it like 15:51:04.")
    moment = _with_clock(day, clock)
    return day if moment == datetime.combine(day, time()) else moment


def as_instant(moment: date, zone: str | None) -> str:
    """The moment in ISO 8601: a date as it is, and a time in UTC. `zone` is that of a time without an offset."""
    if not isinstance(moment, datetime):
        return moment.isoformat()
    if moment.tzinfo is None:
        if not zone:
            raise ValueError(f"{moment} has no time zone. Give the option `time_zone`, such as Europe/Warsaw or UTC.")
        local = moment.replace(tzinfo=zone_named(zone))
        if local.utcoffset() != local.replace(fold=1).utcoffset():
            raise ValueError(
                f"The clocks of {zone} changed around {moment}, so it names no one instant. "
                "Add its offset, or give an offset as `time_zone`."
            )
        moment = local
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _parsed(text: str, order: str | None) -> date:
    plain = " ".join(text[:100].lower().split())
    if (stamp := _ODATA_DATE.fullmatch(plain)) and abs(int(stamp[1])) < 5e13:
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=int(stamp[1]))
        return moment.date() if moment.time() == time() else moment
    match = _DATE_AND_CLOCK.fullmatch(plain)
    readings = _dates(match["date"], order) if match else []
    if not match or not readings:
        in_order = f" in the `date_order` {order}" if order else ""
        raise ValueError(f"{quoted(text)} is not a date{in_order}. Write it like 2026-03-02 or 2026-03-02 08:00.")
    if len(readings) > 1:
        raise ValueError(
            f"{quoted(text)} is ambiguous: {' or '.join(map(str, readings))}? "
            "Give the option `date_order`: dmy, mdy or ymd."
        )
    return _with_clock(readings[0], match) if match["hour"] else readings[0]


def _dates(text: str, order: str | None) -> list[date]:
    """Every date that the text may mean."""
    text = re.sub(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=[0-9])(?:st|nd|rd|th)\b", "", text)
    compact = re.fullmatch(r"((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})", text)
    parts = list(compact.groups()) if compact else re.split(r"[-./, ]+", text.rstrip("."))
    if len(parts) != 3:
        return []
    if parts[0] in _MONTHS:
        orders = ["mdy"]
    elif len(parts[0]) == 4:
        orders = ["ymd"]
    elif parts[1] in _MONTHS:
        orders = ["ymd" if order == "ymd" and len(parts[2]) < 4 else "dmy"]
    elif order:
        orders = [order]
    else:
        orders = ["dmy", "ymd"] if "." in text else ["dmy", "mdy", "ymd"]  # no country writes month.day.year
    return sorted({day for each in orders if (day := _date(dict(zip(each, parts, strict=True))))})


def _date(parts: dict[str, str]) -> date | None:
    numbers = f"{parts['y']}-{_MONTHS.get(parts['m'], parts['m'])}-{parts['d']}"
    try:
        return datetime.strptime(numbers, "%y-%m-%d" if len(parts["y"]) == 2 else "%Y-%m-%d").date()
    except ValueError:
        return None


def _with_clock(day: date, clock: re.Match[str]) -> datetime:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if minute > 59 or second > 59 or (hour, minute, second) > ((12, 59, 59) if clock["half"] else (24, 0, 0)):
        raise ValueError(f"{quoted(clock[0])} has no valid time of day.")
    if day.year not in _YEARS:
        raise ValueError(f"The year {day.year} is outside {_YEARS[0]} to {_YEARS[-1]}. Check the date.")
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    midnight = datetime.combine(day, time(), zone_named(clock["zone"]) if clock["zone"] else None)
    return midnight + timedelta(hours=hour, minutes=minute, seconds=second)
