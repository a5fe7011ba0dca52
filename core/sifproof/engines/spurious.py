"""The rate of spurious trips, which are shutdowns without a demand. All engines share it: see docs/methods.md."""

from collections.abc import Callable, Set
from functools import cache
from typing import NamedTuple

import numpy as np

from sifproof.engines.figures import Array
from sifproof.engines.quadrature import Panels, integrate
from sifproof.engines.subset_sums import Amount, last_to_fail, subset_sums
from sifproof.engines.trip_logic import Source, Vote, given, repeated, sources_of, trip_votes
from sifproof.model.schedule import Instants, merged
from sifproof.model.sif import Element, Sif

# The sum of a vote's exponents stays below this, so that their products fit a float.
_LARGEST_EXPONENT = 500.0

Untested = Callable[[Element], Amount]  # the hours since an element's last proof test or overhaul


class _Trips(NamedTuple):
    rate: Amount = 0.0  # while it has not tripped
    announced: Amount = 0.0  # the share of time for which it has tripped and is under repair
    hidden: Amount = 0.0  # -ln of the probability that it has not tripped unnoticed

    @property
    def tripped(self) -> Amount:
        return np.minimum(self.announced - np.expm1(-self.hidden), 1.0)


def spurious_trip_rates(sif: Sif) -> tuple[float, list[float]]:
    """Spurious trips per hour of the SIF, and of each subsystem alone."""
    votes = trip_votes(sif)
    whole = Vote(1, [*votes])

    def rates(untested: Untested) -> list[Amount]:
        own = [_rate(vote, untested) for vote in votes]
        return [_rate(whole, untested) if sif.shared_elements else sum(own), *own]

    hidden = [source for source in sources_of(whole) if source.hidden]
    total, *by_subsystem = map(
        float, _mission_means(rates, hidden, sif.mission_time) if hidden else rates(lambda _: 0.0)
    )
    return total, by_subsystem


def _mission_means(rates: Callable[[Untested], list[Amount]], hidden: list[Source], end: float) -> Array:
    cleared = {s.element: merged([(0.0,), s.element.schedule.proof, s.element.schedule.overhauls]) for s in hidden}

    def integrand(panels: Panels) -> tuple[Array, Array]:
        @cache
        def since(times: Instants) -> Array:
            return panels.since(times).ravel()

        found = rates(lambda element: since(cleared[element]))
        return np.array([np.broadcast_to(rate, panels.weights.shape) for rate in found]), np.zeros(0)

    instants = [*(time for time in merged(cleared.values()) if time < end), end]
    means: Array = integrate(integrand, instants, [1 / s.element.data.lambda_su for s in hidden]).by_panel.sum(axis=1)
    return means / end


def _rate(part: Vote | Source, untested: Untested) -> Amount:
    """The trip rate without the shared sources, and what each of those adds by failing first or last."""
    shared = repeated(part)
    rate = _trips(part, untested, set(shared)).rate
    for count, source in enumerate(shared, start=1):
        if (rest := given(part, source)) is None:
            rate = rate + source.rate
        else:
            without, after = (_trips(tree, untested, set(shared[:count])) for tree in (part, rest))
            rate = rate + source.rate * np.maximum(after.tripped - without.tripped, 0)
            rate = rate + _trips(source, untested, set()).tripped * np.maximum(after.rate - without.rate, 0)
    return rate


def _trips(part: Vote | Source, untested: Untested, left_out: Set[Source]) -> _Trips:
    if isinstance(part, Source):
        if part in left_out:
            return _Trips()
        if part.hidden:
            return _Trips(part.rate, hidden=part.rate * untested(part.element))
        return _Trips(part.rate, part.rate * part.element.mttr)
    parts = [_trips(member, untested, left_out) for member in part.members]
    if part.needed > 1:
        parts = [_vote(part.needed, parts)]
    if part.common:
        parts = [*(_trips(source, untested, left_out) for source in part.common), *parts]
    return parts[0] if len(parts) == 1 else _Trips(*map(sum, zip(*parts, strict=True)))


def _vote(needed: int, members: list[_Trips]) -> _Trips:
    """For announced failures the rate is N·C(N - 1, K - 1)·λ^K·MTTR^(K-1), summed over subsets for diverse channels.

    A hidden failure waits with the odds e^λt - 1 in place of λ·MTTR. Those need not be small, so the sum is divided by
    the weight of the states in which the vote has not tripped yet.
    """
    rates = [member.rate for member in members]
    if not any(isinstance(member.hidden, np.ndarray) or member.hidden for member in members):
        waiting = [min(member.announced, 1.0) for member in members]
        return _Trips(last_to_fail(waiting, rates, needed - 1), subset_sums(waiting, needed)[needed])
    odds = [np.expm1(np.minimum(member.hidden, _LARGEST_EXPONENT / len(members))) for member in members]
    waiting = [np.minimum(member.announced, 1.0) + own for member, own in zip(members, odds, strict=True)]
    by_count = subset_sums(odds, len(members))
    running = sum(by_count[:needed])
    rate = last_to_fail(waiting, rates, needed - 1)
    announced = np.maximum(subset_sums(waiting, needed)[needed] - by_count[needed], 0.0)
    return _Trips(rate / running, announced / running, np.log1p(sum(by_count[needed:]) / running))
