"""Which equipment a record's tag names, and which it only resembles. Nothing is ever matched on a guess."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import NamedTuple

_WORDS = re.compile(r"[^\W\d_]+|\d+")
# A number this long, such as an asset number, identifies something by itself.
_LONG_NUMBER = 5
# So does a word this long, such as PLC.
_LONG_WORD = 3


@dataclass(frozen=True)
class TagRules:
    """What the plant has confirmed for whole kinds of tags."""

    prefixes: Sequence[str] = ()
    ignore_case_and_separators: bool = False
    dismissed_patterns: Sequence[str] = ()  # of tags that are no SIS equipment. None applies to a resembling tag
    dismissed_tags: Sequence[str] = ()  # each to the letter, whatever it resembles


class TagMatch(NamedTuple):
    """All three are empty for a tag that is unknown, and resembles nothing."""

    names: str | None = None
    resembles: tuple[str, ...] = ()
    dismissed: bool = False


def tag_key(tag: str) -> str:
    """The same for a tag in every Unicode normal form."""
    return unicodedata.normalize("NFKC", tag)


@lru_cache(maxsize=2**13)
def whole_forms(tag: str) -> tuple[str, ...]:
    """The tag without case and separators, and then without leading zeros too."""
    return tuple(form or tag_key(tag) for form in _forms(_words(tag)))


@lru_cache(maxsize=2**13)
def likenesses(tag: str) -> tuple[str, ...]:
    """The tag's `whole_forms`, and then the same without a prefix or a channel's letter.

    "10-PT-7A" gives "10pt7a" first, and then "10pt7", "pt7a" and "pt7".
    """
    words = _words(tag)
    lettered = len(words) > 2 and len(words[-1]) == 1 and words[-1].isalpha() and words[-2].isdigit()
    parts = (words[first:last] for first in range(len(words)) for last in ([None, -1] if lettered else [None]))
    found = (form for part in parts if part and _identifies(part) for form in _forms(part))
    return tuple(dict.fromkeys([*whole_forms(tag), *found]))


def resemble(one: str, other: str) -> bool:
    return any(form in likenesses(b) for a, b in ((one, other), (other, one)) for form in whole_forms(a))


def match_tag(
    tag: str, known: Mapping[str, Sequence[str]], rules: TagRules, retired: Mapping[str, Sequence[str]] | None = None
) -> TagMatch:
    """What a record's tag stands for.

    `known` has the tags and aliases that may matter, by `tag_key`, each with the equipment that it names. Where an
    alias is also a tag, the tag's own equipment comes first, and a record may yet be meant for the other.

    `retired` has the tags that no SIF has any more, each with those that may have taken its place. A record that leads
    to one may be meant for those, or for a tag in use that it resembles, and no pattern dismisses it.
    """
    key, retired = tag_key(tag), retired or {}
    match = _match(key, known, rules)
    gone = [name for name in (match.names or key, *match.resembles) if name in retired]
    if not gone or key in map(tag_key, rules.dismissed_tags):
        return match
    similar = (target for name in known if resemble(key, name) for target in known[name] if target not in retired)
    meant = {*match.resembles, *similar, *(heir for name in gone for heir in retired[name])}
    return TagMatch(match.names, tuple(sorted(meant - {match.names})))


def final_owners(owners: Mapping[str, str]) -> dict[str, str]:
    """From each alias's owner, which may be an alias in turn, the last one. Aliases in a circle name nothing."""
    found = {}
    for alias in owners:
        owner, seen = alias, set[str]()
        while owner in owners and owner not in seen:
            seen.add(owner)
            owner = owners[owner]
        if owner not in owners:
            found[alias] = owner
    return found


def _match(key: str, known: Mapping[str, Sequence[str]], rules: TagRules) -> TagMatch:
    if key in known:
        return TagMatch(known[key][0], tuple(known[key][1:]))
    similar = [name for name in known if resemble(key, name)]
    if key in map(tag_key, rules.dismissed_tags):
        return TagMatch(dismissed=True)
    prefixes = [tag_key(prefix) for prefix in ("", *rules.prefixes)]
    spellings = {key.removeprefix(prefix) for prefix in prefixes}
    loose = {whole_forms(key)[0].removeprefix("".join(_words(p))) for p in prefixes if rules.ignore_case_and_separators}
    confirmed = {
        target for name in similar if name in spellings or whole_forms(name)[0] in loose for target in known[name]
    }
    if len(confirmed) == 1:
        return TagMatch(confirmed.pop())
    if similar:
        return TagMatch(resembles=tuple(sorted({target for name in similar for target in known[name]})))
    patterns = (tag_key(pattern).casefold() for pattern in rules.dismissed_patterns)
    return TagMatch(dismissed=any(fnmatchcase(key.casefold(), pattern) for pattern in patterns))


def _words(tag: str) -> list[str]:
    return _WORDS.findall(tag_key(tag).casefold())


def _forms(words: Sequence[str]) -> tuple[str, str]:
    return "".join(words), "".join(word.lstrip("0") or "0" for word in words)


def _identifies(words: Sequence[str]) -> bool:
    """Whether the end of a tag could be a tag by itself. A loop number or a channel's letter could not."""
    first, others = words[0], words[1:]
    if first.isalpha():
        return bool(others) or len(first) >= _LONG_WORD
    return len(first) >= _LONG_NUMBER or len("".join(others)) > 1
