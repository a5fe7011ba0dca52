"""PFDavg and PFH as means over a moving window, and the day on which they miss the target."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from sifproof.engines.cutset.exact import METHOD
from sifproof.engines.time_dependent import running_integrals
from sifproof.model.failure_logic import FailureLogic
from sifproof.verdict.measure import Measures

_DAY = 24.0
# Each round of the search cuts what is left into this many spans. Fewer take more rounds, and more waste work.
_SPANS = 16


@dataclass(frozen=True)
class MovingMean:
    logic: FailureLogic
    window: float

    def at(self, time: float) -> Measures:
        return self._bounds([(time, time)])[0]

    def expiry(self, now: float, horizon: float, missed_now: bool) -> float | None:
        """An hour in the first day at whose end the target is missed. If it is missed now, since when it has been."""
        today = max(int(now // _DAY), 0)
        if missed_now:
            last_met = self._first(range(today - 1, -1, -1), missed=False)
            return 0.0 if last_met is None else (last_met + 1) * _DAY
        day = self._first(range(today, int(horizon // _DAY)), missed=True)
        return None if day is None else day * _DAY

    def _first(self, days: range, missed: bool) -> int | None:
        """The first of the days at whose end the target is missed, or is met.

        The mean may rise and fall, so halving could step over that day. Only its bound rules a span out.
        """
        found, spans = None, [days] if days else []
        while spans:
            spans = [piece for span in spans for piece in _pieces(span)]
            ends = [sorted(((span[0] + 1) * _DAY, (span[-1] + 1) * _DAY), reverse=not missed) for span in spans]
            starts = [((span[0] + 1) * _DAY,) * 2 for span in spans]
            bounds, undecided = self._bounds([*starts, *ends]), []
            for span, at_start, within in zip(spans, bounds, bounds[len(spans) :], strict=False):
                if bool(within.missed) != missed:
                    continue
                if bool(at_start.missed) == missed:
                    found = span[0]
                    break
                if len(span) > 1:
                    undecided.append(span[1:])
            spans = undecided
        return found

    def _bounds(self, spans: Sequence[Sequence[float]]) -> list[Measures]:
        """For each (a, b), the integral from a − W to b over the window at a.

        That is the mean if a = b. Otherwise it bounds the mean between them: from above if a < b, else from below.
        """
        first, last = np.transpose(spans)
        times = np.concatenate([np.maximum(first - self.window, 0), last])
        logic = replace(self.logic, sif=replace(self.logic.sif, mission_time=float(times.max())))
        before, after = np.split(np.array(running_integrals(logic, METHOD, times.tolist())), 2, axis=1)
        means = np.maximum(after - before, 0) / np.minimum(first, self.window)
        return [Measures(self.logic.sif, min(pfd_avg, 1.0), pfh) for pfd_avg, pfh in means.T.tolist()]


def _pieces(span: range) -> list[range]:
    cuts = sorted({len(span) * index // _SPANS for index in range(_SPANS + 1)})
    return [span[start:end] for start, end in pairwise(cuts)]
