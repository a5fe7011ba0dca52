"""Size limits of the library. Each is set by the environment variable that its refusal names."""

import os
from dataclasses import dataclass

from sifproof.errors import InvalidInput, refusal


@dataclass(frozen=True)
class Limit:
    setting: str
    default: int
    counts: str

    @property
    def value(self) -> int:
        text = os.environ.get(self.setting)
        if not text:
            return self.default
        if not (text.isascii() and text.isdigit() and int(text) > 0):
            raise refusal("", f"{self.setting} must be a whole number above 0, not {text!r}.")
        return int(text)

    def exceeded(self, pointer: str = "") -> InvalidInput:
        return refusal(pointer, f"More than {self.value:,} {self.counts}, which is the limit ({self.setting}).")

    def check(self, amount: float, pointer: str = "") -> None:
        if amount > self.value:
            raise self.exceeded(pointer)


NESTING = Limit("SIFPROOF_MAX_NESTING", 12, "levels of groups inside groups")
ELEMENTS = Limit("SIFPROOF_MAX_ELEMENTS", 1_000, "elements in one SIF")
CHANNELS = Limit("SIFPROOF_MAX_CHANNELS", 128, "channels in one vote")
TEST_INSTANTS = Limit("SIFPROOF_MAX_TEST_INSTANTS", 20_000, "test instants in the mission")
MARKOV_STATES = Limit("SIFPROOF_MAX_MARKOV_STATES", 4_096, "Markov states")
DIAGRAM_NODES = Limit("SIFPROOF_MAX_DIAGRAM_NODES", 16_000_000, "decision diagram nodes")
SIMULATION_SIZE = Limit("SIFPROOF_MAX_SIMULATION_SIZE", 200_000_000, "simulated mode histories (histories × modes)")
STUDY_RUNS = Limit("SIFPROOF_MAX_STUDY_RUNS", 10_000, "verifications in one study")
SPREADSHEET_ROWS = Limit("SIFPROOF_MAX_SPREADSHEET_ROWS", 200_000, "rows in one spreadsheet")
UNPACKED_BYTES = Limit("SIFPROOF_MAX_UNPACKED_BYTES", 200_000_000, "bytes in a workbook once unpacked")

ALL = tuple(limit for limit in list(globals().values()) if isinstance(limit, Limit))
