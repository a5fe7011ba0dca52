"""What the words in a row say of its work. A test that was not done must not improve a verdict."""

import re

from sifproof.wording import quoted

# The records that make the plant look safer.
GOOD_NEWS = ("proof_test", "partial_test", "replacement")

_NOT_DONE = re.compile(
    r"""\b(?:
        defer\w* | postpon\w* | cancel\w* | resched\w* | skip(?:ped)? | missed | waive[dr] | abort\w* | abandon\w*
        | omitted | suspended | void(?:ed)? | duplicate | incomp(?:l|lete)? | unfinished | untested | pending
        | on[ ]hold | no[ ](?:access|permit|test|time) | unable | to[ ]be[ ](?:done|performed|tested|completed)
        | (?:not|never|cannot|\w+n['’]t)[ _-]?(?:(?:be|been|yet|fully)[ ])*
          (?:done|do|perform\w*|carried|comp(?:l\w*)?|execut\w*|test\w*|possible|required|needed|finished|started|run
            |conducted|due|replaced)
        | part(?:ly|ially)[ ](?:done|performed|completed|tested)
        | review | prep | prepar\w* | planning | scaffold\w* | training | follow[ -]?up
        | (?:update|revise|write)[ ](?:\w+[ ]){0,3}procedures? | procedures?[ ](?:update|revision|writing|change)
        | verschoben | storniert | abgebrochen | abgesagt | entf(?:ä|ae)llt | entfallen | ausgefallen[ ]wegen
        | zur(?:ü|ue)ckgestellt | vorbereit\w* | ger(?:ü|ue)st\w*
        | nicht[ ](?:durchgef\w*|ausgef\w*|erfolgt|erledigt|m(?:ö|oe)glich|gepr\w*|erforderlich)
    )\b""",
    re.IGNORECASE | re.VERBOSE,
)
_FAILED = re.compile(r"\b(?:failed|not ok|not passed|unsuccessful|nicht bestanden|fehlgeschlagen)\b", re.IGNORECASE)


def why_not_done(text: str) -> str | None:
    """A sentence, if the text describes work that was put off, left undone or only prepared."""
    said = _NOT_DONE.search(" ".join(text.split()))
    return f"It says {quoted(said[0])}, so it does not count as done." if said else None


def tells_of_failure(text: str) -> bool:
    return bool(_FAILED.search(text))
