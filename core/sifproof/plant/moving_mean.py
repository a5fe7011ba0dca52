"""PFDavg and PFH as means over a moving window, without the time for which the process was shut down."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sifproof.engines.cutset.exact import METHOD
from sifproof.engines.figures import Array
from sifproof.engines.time_dependent import running_integrals
from sifproof.model.failure_logic import FailureLogic
from sifproof.plant.spans import Span
from sifproof.verdict.measure import Measures

_NO_TIME = 1e-6  # hours


@dataclass(frozen=True)
class MovingMean:
    """With a `baseline`, it is the mean of what `logic` adds to that."""

    logic: FailureLogic
    window: float
    shutdowns: Sequence[Span]
    baseline: FailureLogic | None = None

    def bounds(self, spans: Sequence[Span]) -> list[Measures]:
        """For each (a, b), the integral from a − W to b over the hours that the window has in service.

        That is the mean if a = b. Otherwise it bounds the mean between them: from above if a < b, else from below.
        A window with no time in service has a mean of 0.
        """
        first, last = np.transpose(spans)
        opening = np.maximum(first - self.window, 0)
        stops = np.reshape(self.shutdowns, (-1, 2)).clip(0, max(first.max(), last.max()))
        times = np.concatenate([opening, last, stops.ravel()])
        totals = np.vstack([times, self._integrals(self.logic, times)])
        if self.baseline:
            totals[1:] -= self._integrals(self.baseline, times)
        edges = times[: 2 * len(first)]
        own, at_stops = totals[:, : len(edges)], totals[:, len(edges) :]
        for index, (start, end) in enumerate(stops):
            at_start, at_end = at_stops[:, 2 * index, None], at_stops[:, 2 * index + 1, None]
            own = own - (
                np.where(edges < start, at_start, np.where(edges < end, totals[:, : len(edges)], at_end)) - at_start
            )
        running, pfd, pfh = np.maximum(own[:, len(first) :] - own[:, : len(first)], 0)
        hours = running - (last - first)
        means = np.where(running < _NO_TIME, 0.0, np.array([pfd, pfh]) / np.maximum(hours, _NO_TIME))
        return [Measures(self.logic.sif, min(pfd_avg, 1.0), frequency) for pfd_avg, frequency in means.T.tolist()]

    @staticmethod
    def _integrals(logic: FailureLogic, times: Array) -> Array:
        until = replace(logic, sif=replace(logic.sif, mission_time=max(float(times.max()), _NO_TIME)))
        return np.array(running_integrals(until, METHOD, times.tolist()))
