"""Boolean formulas over numbered variables."""

from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter
from threading import Lock
from typing import Literal, TypeAlias
from weakref import WeakValueDictionary

Kind: TypeAlias = Literal["and", "or", "atleast", "not", "xor"]
Formula: TypeAlias = "Gate | int"

_gates: "WeakValueDictionary[tuple[Kind, tuple[Formula, ...], int], Gate]" = WeakValueDictionary()
_gates_lock = Lock()


class Gate:
    """A connective over gates and variables. "atleast" needs `k` true children, and "xor" an odd number.

    Equal gates are one object, so comparing and hashing by value costs nothing however much a formula shares.
    """

    __slots__ = ("__weakref__", "children", "k", "kind")
    kind: Kind
    children: tuple[Formula, ...]
    k: int

    def __new__(cls, kind: Kind, children: tuple[Formula, ...], k: int = 0) -> "Gate":
        with _gates_lock:
            gate = _gates.get((kind, children, k))
            if gate is None:
                gate = _gates[kind, children, k] = super().__new__(cls)
                gate.kind, gate.children, gate.k = kind, children, k
        return gate

    def __reduce__(self) -> tuple[type["Gate"], tuple[Kind, tuple[Formula, ...], int]]:
        return Gate, (self.kind, self.children, self.k)

    def __repr__(self) -> str:
        return f"Gate({self.kind!r}, {self.children}, {self.k})"


FALSE = Gate("or", ())
TRUE = Gate("and", ())


def connect(kind: Kind, children: Iterable[Formula], k: int = 0) -> Formula:
    """Build a gate in its simplest form: constants are folded, repeats dropped, and a lone child stands for it."""
    kept = tuple(children)
    true = 0
    if TRUE in kept or FALSE in kept:
        true = kept.count(TRUE)
        if kind == "not":
            return FALSE if true else TRUE
        if kind == "or" and true:
            return TRUE
        if kind == "and" and FALSE in kept:
            return FALSE
        kept = tuple(child for child in kept if child is not TRUE and child is not FALSE)
    if kind == "not":
        return Gate("not", kept)
    if kind == "xor":
        odd = Gate("xor", kept) if len(kept) > 1 else connect("or", kept)
        return connect("not", [odd]) if true % 2 else odd
    if kind == "atleast":
        k -= true
        if not 0 < k <= len(kept):
            return FALSE if k > 0 else TRUE
        if 1 < k < len(kept):
            return Gate("atleast", kept, k)
        kind = "or" if k == 1 else "and"
    kept = tuple(dict.fromkeys(kept))
    return kept[0] if len(kept) == 1 else Gate(kind, kept)


def bottom_up(
    formula: Formula, children: Callable[[Gate], Iterable[Formula]] = attrgetter("children")
) -> list[Formula]:
    """Every distinct gate and variable, depth first from the left, children before their parents."""
    found: list[Formula] = []
    seen: set[Formula] = set()
    path: list[Gate] = []
    pending: list[Iterator[Formula]] = [iter([formula])]
    while pending:
        for child in pending[-1]:
            if child in seen:
                continue
            seen.add(child)
            if isinstance(child, Gate):
                path.append(child)
                pending.append(iter(children(child)))
                break
            found.append(child)
        else:
            pending.pop()
            if path:
                found.append(path.pop())
    return found


def variables_of(formula: Formula) -> list[int]:
    """The formula's distinct variables, in the order in which a depth-first walk meets them."""
    return [part for part in bottom_up(formula) if not isinstance(part, Gate)]
