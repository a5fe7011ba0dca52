"""`rbd/iec`: the formulas of IEC 61508-6:2010, annex B, extended to any KooN and to diverse channels.

Pilch, "Impact of testing of elements in safety related systems on the safety integrity level (SIL)", restates the 1oo1
and 1oo2 forms as his equations 1, 2, 4 and 5 (model I). Those numbers are his, as a secondary source, and not the
standard's. docs/methods.md has the general formulas, and their symbols L, t_j and t'.
"""

import math

from sifproof.engines.figures import Figures
from sifproof.engines.rbd.blocks import Channel, Stage, summed_figures
from sifproof.engines.subset_sums import last_to_fail, subset_sum
from sifproof.model.failure_modes import HIDDEN, FailureMode
from sifproof.model.sif import Group, Sif

_ASSUMPTION = (
    "The formulas give the mean of a whole test interval, to first order in λ·T. "
    "The mission time counts only for failures that no test finds. A bypass adds to PFDavg, and not to PFH."
)


def iec(sif: Sif) -> Figures:
    return summed_figures(sif, _formulas, [_ASSUMPTION], gives_pfh=True)


def _formulas(stage: Stage) -> tuple[float, float]:
    if stage.vote is None:
        (channel,) = stage.channels
        return _down(channel.modes, 1), _in_pfh(channel.modes)
    if stage.vote.comparison_efficiency is not None:
        return _one_out_of_two_d(stage, stage.vote, 1 - stage.vote.comparison_efficiency)
    return _k_out_of_n(stage, stage.vote)


def _down(modes: list[FailureMode], order: int) -> float:
    """λD·t_j for j = `order`: the sum of λ·(T/(j + 1) + MRT) over hidden modes, λDD·MTTR, and any fixed PFD."""
    total = 0.0
    for mode in modes:
        if mode.kind in HIDDEN:
            total += mode.rate * (mode.interval / (order + 1) + mode.repair_time)
        elif mode.kind == "detected":
            total += mode.rate * mode.repair_time
        elif mode.kind == "fixed_pfd":
            total += mode.rate
    return total


def _in_pfh(modes: list[FailureMode]) -> float:
    return sum(mode.rate for mode in modes if mode.in_pfh)


def _independent_rate(channel: Channel, vote: Group) -> float:
    """L = (1 - β)λDU + (1 - βD)λDD: the channel's dangerous failure rate without common cause."""
    return channel.own_rate(vote, *HIDDEN, "detected")


def _factor(channel: Channel, vote: Group, count: int) -> float:
    """The channel's factor in a cut set of `count` channels: L times the geometric mean of j·t_j.

    Over the subsets of identical channels the products add up to N!/(N - count)! · L^count · t_1⋯t_count.
    """
    factor = channel.own_rate(vote, "fixed_pfd")
    if dangerous := channel.rate(*HIDDEN, "detected"):
        modes = [mode for mode in channel.modes if mode.kind != "fixed_pfd"]
        mean_time = math.prod((j * _down(modes, j) / dangerous) ** (1 / count) for j in range(1, count + 1))
        factor += _independent_rate(channel, vote) * mean_time
    return factor


def _k_out_of_n(stage: Stage, vote: Group) -> tuple[float, float]:
    r, channels, common = vote.failures_to_fail, stage.channels, stage.common_modes
    pfd_avg = subset_sum((_factor(channel, vote, r) for channel in channels), r) + _down(common, 1)
    last = [_in_pfh(channel.own_modes(vote, *HIDDEN, "fixed_pfh", "detected")) for channel in channels]
    pfh = last_to_fail([_factor(channel, vote, r - 1) for channel in channels], last, r - 1)
    return pfd_avg, pfh + _in_pfh(common)


def _one_out_of_two_d(stage: Stage, vote: Group, uncompared: float) -> tuple[float, float]:
    common = [mode for mode in stage.common_modes if mode.kind != "detected"]
    pfd_avg, pfh = _down(common, 1), _in_pfh(common)
    for channel, other in zip(stage.channels, reversed(stage.channels), strict=True):
        rated = [mode for mode in channel.modes if mode.kind != "fixed_pfd"]
        safe_detected = sum(element.data.lambda_sd for element in channel.elements)
        down = _down(rated, 1) + sum(element.data.lambda_sd * element.mttr for element in channel.elements)
        down_time = down / ((channel.rate(*HIDDEN, "detected") + safe_detected) or 1.0)  # t'
        out = (_independent_rate(channel, vote) + safe_detected) * down_time
        fixed, other_fixed = (each.own_rate(vote, "fixed_pfd") for each in (channel, other))
        other_hidden = other.own_modes(vote, *HIDDEN)
        missed = uncompared * channel.rate("detected")
        pfd_avg += out * (_down(other_hidden, 2) + other_fixed) + fixed * other_fixed / 2 + missed * down_time
        pfh += (out + fixed) * other.own_rate(vote, *HIDDEN, "fixed_pfh") + missed
        untripped = sum(element.data.lambda_sd for element in channel.elements if element not in channel.tripping)
        pfh += (_in_pfh(channel.own_modes(vote, "detected")) + untripped) * (_down(other_hidden, 1) + other_fixed)
    return pfd_avg, pfh
