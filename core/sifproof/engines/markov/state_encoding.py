"""The joint state of a SIF's failure modes: one byte a mode, with identical channels lumped by count."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sifproof.engines.figures import Array
from sifproof.engines.markov.chains import UP
from sifproof.model.failure_logic import Block
from sifproof.model.failure_modes import FIXED, FailureMode
from sifproof.model.sif import Element, Group, Node

State = bytes
DOWN = 1  # where a failure leads, in the chain of any mode


class Slot(NamedTuple):
    """One byte of a joint state: the failure mode whose state it holds."""

    mode: FailureMode
    owner: Node  # the element, or the group that it is common to
    block: int | None  # None for a safe failure


class Copies(NamedTuple):
    """Identical members of one group, side by side in the state."""

    start: int
    width: int
    end: int

    def of(self, state: State | bytearray) -> list[State | bytearray]:
        return [state[at : at + self.width] for at in range(self.start, self.end, self.width)]


@dataclass(frozen=True)
class Lumping:
    """Merges the states that differ only by a swap of identical members. The one with them sorted stands for all."""

    copies: tuple[Copies, ...]  # inner ones first

    def changed(self, state: State, changes: Mapping[int, int]) -> State:
        new = bytearray(state)
        for slot, value in changes.items():
            new[slot] = value
        for copies in self.copies:
            if any(copies.start <= slot < copies.end for slot in changes):
                new[copies.start : copies.end] = b"".join(sorted(copies.of(new), reverse=True))
        return bytes(new)

    def counts(self, state: State) -> list[int]:
        """For each slot, how many identical slots it stands for in this state; 0 if an earlier one stands for it."""
        counts = [1] * len(state)
        for copies in self.copies:
            at, width = copies.start, copies.width
            for _, run in groupby(copies.of(state)):
                alike = len(list(run))
                if alike > 1:
                    first = [count * alike for count in counts[at : at + width]]
                    counts[at : at + alike * width] = first + [0] * ((alike - 1) * width)
                at += alike * width
        return counts

    def size(self, state: State) -> int:
        """How many states of the chain without lumping this one stands for."""
        size = 1
        for copies in self.copies:
            runs = [len(list(run)) for _, run in groupby(copies.of(state))]
            size *= math.factorial(sum(runs)) // math.prod(map(math.factorial, runs))
        return size


class _Layout(NamedTuple):
    likeness: Hashable
    slots: list[Slot]
    copies: list[Copies]


def encode_states(
    nodes: Sequence[Node], blocks: Sequence[Block], shared: Sequence[Element], safe: Mapping[Node, FailureMode]
) -> tuple[list[Slot], Lumping]:
    """The layout of a joint state: a slot for each dangerous or `safe` mode under `nodes`, and their lumping."""
    owned: dict[Node, list[int]] = {}
    for index, block in enumerate(blocks):
        owned.setdefault(block.common_to or block.elements[0], []).append(index)
    placed: set[Node] = set()

    def visit(node: Node) -> _Layout:
        if node in placed:
            return _Layout(object(), [], [])
        placed.add(node)
        own = owned.get(node, [])
        slots = [Slot(mode, node, index) for index in own for mode in blocks[index].modes if mode.kind not in FIXED]
        if node in safe:
            slots.append(Slot(safe[node], node, None))
        likeness = (safe.get(node), *((blocks[at].part, blocks[at].modes, blocks[at].bypasses) for at in own))
        if not isinstance(node, Group):
            return _Layout(object() if node in shared else likeness, slots, [])
        members = _side_by_side(slots, [visit(member) for member in node.members])
        return members._replace(likeness=(node.voting, likeness, members.likeness))

    whole = _side_by_side([], [visit(node)._replace(likeness=object()) for node in nodes])
    return whole.slots, Lumping(tuple(whole.copies))


def blocks_down(states: Sequence[State], block_of_slot: Sequence[int | None], block_count: int) -> Array:
    """1 where any of a block's modes is down in a state, and otherwise 0: shape (block, state)."""
    down = np.zeros((block_count, len(states)))
    for block, values in zip(block_of_slot, slot_values(states), strict=True):
        if block is not None:
            down[block, values != UP] = 1
    return down


def slot_values(states: Sequence[State]) -> NDArray[np.uint8]:
    """The states' bytes as an array of shape (slot, state)."""
    return np.frombuffer(b"".join(states), np.uint8).reshape(len(states), len(states[0])).T


def _side_by_side(slots: list[Slot], members: list[_Layout]) -> _Layout:
    classes: dict[Hashable, list[_Layout]] = {}
    for member in members:
        classes.setdefault(member.likeness, []).append(member)
    copies = []
    for alike in classes.values():
        start = len(slots)
        for member in alike:
            copies += [Copies(inner.start + len(slots), inner.width, inner.end + len(slots)) for inner in member.copies]
            slots += member.slots
        if len(alike) > 1 and alike[0].slots:
            copies.append(Copies(start, len(alike[0].slots), len(slots)))
    return _Layout(tuple((likeness, len(alike)) for likeness, alike in classes.items()), slots, copies)
