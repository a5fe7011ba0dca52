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


@lru_cache(maxsize=2**16)
def likenesses(tag: str) -> tuple[str, ...]:
    """The tag without case, separators and leading zeros; and then the same without a prefix or a channel's letter.

    "10-PT-007A" gives "10pt7a" first, and then "10pt7", "pt7a" and "pt7".
    """
    words = [word.lstrip("0") or "0" for word in _WORDS.findall(tag_key(tag).casefold())]
    lettered = len(words) > 2 and len(words[-1]) == 1 and words[-1].isalpha() and words[-2].isdigit()
    found = ["".join(words) or tag_key(tag)]
    for first in range(len(words)):
        for part in (words[first:], *([words[first:-1]] if lettered else [])):
            numbered = part and part[0].isalpha() and any(word.isdigit() for word in part)
            if numbered or (part and part[0].isdigit() and len(part[0]) >= _LONG_NUMBER):
                found.append("".join(part))
    return tuple(dict.fromkeys(found))


def resemble(one: str, other: str) -> bool:
    return likenesses(one)[0] in likenesses(other) or likenesses(other)[0] in likenesses(one)


def match_tag(tag: str, known: Mapping[str, Sequence[str]], rules: TagRules) -> TagMatch:
    """What a record's tag stands for.

    `known` has the tags and aliases that may matter, by `tag_key`, each with the equipment that it names. Where an
    alias is also a tag, the tag's own equipment comes first, and a record may yet be meant for the other.
    """
    key = tag_key(tag)
    if key in known:
        return TagMatch(known[key][0], tuple(known[key][1:]))
    similar = [name for name in known if resemble(key, name)]
    if key in map(tag_key, rules.dismissed_tags):
        return TagMatch(dismissed=True)
    spellings = {key, *(key.removeprefix(tag_key(prefix)) for prefix in rules.prefixes)}
    loose = {likenesses(spelling)[0] for spelling in spellings if rules.ignore_case_and_separators}
    confirmed = {
        target for name in similar if name in spellings or likenesses(name)[0] in loose for target in known[name]
    }
    if len(confirmed) == 1:
        return TagMatch(confirmed.pop())
    if similar:
        return TagMatch(resembles=tuple(sorted({target for name in similar for target in known[name]})))
    patterns = (tag_key(pattern).casefold() for pattern in rules.dismissed_patterns)
    return TagMatch(dismissed=any(fnmatchcase(key.casefold(), pattern) for pattern in patterns))
