"""Helpers for OxiDD, the decision diagram library: the sizes of its managers, and copying a diagram out of one."""

import os
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray
from oxidd.bdd import BDDFunction
from oxidd.zbdd import ZBDDFunction

from sifproof import limits
from sifproof.bdd.diagram import Diagram

# Each manager starts a thread, which we leave idle. Its default stack takes 1 GB of address space.
os.environ.setdefault("OXIDD_STACK_SIZE", str(16 * 2**20))

# A manager cannot grow, and its cache is cleared on creation: small work must not pay for a large one.
_NODES_AND_CACHE = ((2**16, 2**13), (2**20, 2**17), (2**22, 2**21))
_LARGEST_CACHE = 2**23
_MOST_ADDRESSABLE = 2**31 - 1
_QUICKLY_COUNTED, _QUICKLY_VISITED = 2**13, 300

# Level, high and low of the nodes from 2 on, in any order, and the root.
_Nodes = tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32], int]


def capacities() -> list[tuple[int, int]]:
    """The (nodes, cache entries) to try a manager with, from the smallest up to the limit on nodes."""
    limit = min(limits.DIAGRAM_NODES.value, _MOST_ADDRESSABLE)
    return [*(size for size in _NODES_AND_CACHE if size[0] < limit), (limit, min(limit, _LARGEST_CACHE))]


def flatten(function: BDDFunction | ZBDDFunction, variables: Sequence[int]) -> Diagram:
    """Copy an OxiDD function into a `Diagram`. `variables[i]` is the variable at the manager's level i."""
    quickly_counted = function.manager.num_inner_nodes() <= _QUICKLY_COUNTED
    few = function.node_level() is None or (quickly_counted and function.node_count() <= _QUICKLY_VISITED)
    level, high, low, root = _visited(function) if few else _dumped(function)
    order = np.argsort(-level, kind="stable")
    position = np.arange(len(level) + 2, dtype=np.int32)
    position[order + 2] = position[2:].copy()
    return Diagram(
        variable=np.concatenate(([-1, -1], np.array(variables, dtype=np.int32)[level[order]]), dtype=np.int32),
        high=np.concatenate(([0, 1], position[high[order]]), dtype=np.int32),
        low=np.concatenate(([0, 1], position[low[order]]), dtype=np.int32),
        root=int(position[root]),
    )


def _visited(function: BDDFunction | ZBDDFunction) -> _Nodes:
    rows: list[tuple[int, int, int]] = []
    numbers: dict[BDDFunction | ZBDDFunction, int] = {}

    def number(node: BDDFunction | ZBDDFunction) -> int:
        if (known := numbers.get(node)) is None:
            if children := node.cofactors():
                rows.append((node.node_level() or 0, number(children[0]), number(children[1])))
            known = numbers[node] = len(rows) + 1 if children else int(node.satisfiable())
        return known

    root = number(function)
    numbers.clear()  # the recursive function would keep the manager and its threads until the next collection
    level, high, low = np.array(rows, dtype=np.int32).reshape(-1, 3).T
    return level, high, low, root


def _dumped(function: BDDFunction | ZBDDFunction) -> _Nodes:
    """The function's nodes, read from OxiDD's dump file, which is quicker than visiting many of them."""
    # In a folder, since Windows lets nobody else open a temporary file while we hold it.
    with TemporaryDirectory() as folder:
        path = Path(folder, "diagram.dddmp")
        function.manager.export_dddmp(str(path), [function], ascii=True)  # type: ignore[list-item]
        dump = path.read_bytes()
    with BytesIO(dump) as file:
        fields = {key: values for key, *values in map(bytes.split, iter(file.readline, b".nodes\n"))}
        # A row is "number variable high low", and numbers start at 1. The terminals, one or two, come first.
        terminals = []
        while (row := file.readline().split())[1].isalpha():
            terminals.append(int(row[1] in (b"T", b"B")))
        rows = np.fromstring(b" ".join([*row, file.read().removesuffix(b".end\n")]), np.int32, sep=" ").reshape(-1, 4)
    number = np.concatenate(([0], terminals, np.arange(len(rows)) + 2), dtype=np.int32)
    levels = np.array(list(map(int, fields[b".ids"])), dtype=np.int32)
    return levels[rows[:, 1]], number[rows[:, 2]], number[rows[:, 3]], int(number[int(fields[b".rootids"][0])])
