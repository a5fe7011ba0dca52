"""Units as they stand in a header, a cell's number format or an option."""

import re
import unicodedata
from functools import lru_cache

from sifproof.document import quantities
from sifproof.wording import quoted

READERS = {"rate": quantities.per_hour, "time": quantities.hours, "fraction": quantities.fraction}
_EXAMPLES = {"rate": "/h, /y, FIT or /1e6 h", "time": "h, d, months or y", "fraction": "%"}
# "×10⁻⁶/h" says that the column counts millionths of a failure an hour.
_MULTIPLE = re.compile(r"[x×*·]? ?(?:1?e|10\^?) ?[-−]0?([1-9]) ?(?:/|per ) ?([a-z]+)", re.IGNORECASE)


@lru_cache(maxsize=1024)
def unit_of(dimension: str, text: str) -> str:
    """The unit in the spelling that follows a number in a document. Raises ValueError."""
    unit = re.sub(r"^in |^(?:1|f) ?(?=/)", "", " ".join(text.replace("_", " ").split()), flags=re.IGNORECASE)
    if multiple := _MULTIPLE.fullmatch(unicodedata.normalize("NFKC", unit)):
        unit = f"/1e{multiple[1]} {multiple[2]}"
    if re.search(r"\b10[3-9](?![0-9])", unit):
        raise ValueError(f"{quoted(text)} seems to have lost a superscript. Write a power of ten like 1e6.")
    try:
        if re.match(r"[/%]|(?![xXeE])[A-Za-z]", unit) and READERS[dimension](f"1 {unit}"):
            return unit.lower().replace("fit", "FIT")
    except ValueError:
        pass
    raise ValueError(f"{quoted(text)} is no unit of a {dimension}. Write {_EXAMPLES[dimension]}.")
