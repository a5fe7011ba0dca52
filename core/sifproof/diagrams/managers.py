"""What OxiDD needs around it: room for nodes, and a way to read them out."""

import os
from collections.abc import Sequence
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
from oxidd.bdd import BDDFunction
from oxidd.zbdd import ZBDDFunction

from sifproof import limits
from sifproof.diagrams.diagram import Diagram

# Each manager starts a thread, which we leave idle. Its default stack takes 1 GB of address space.
os.environ.setdefault("OXIDD_STACK_SIZE", str(16 * 2**20))

# A manager cannot grow, and its cache is cleared on creation: small work must not pay for a large one.
_NODES_AND_CACHE = ((2**15, 2**12), (2**19, 2**17), (2**22, 2**21))
_LARGEST_CACHE = 2**23
_MOST_ADDRESSABLE = 2**31 - 1


def capacities() -> list[tuple[int, int]]:
    """Ever more room for nodes and for cached operations, up to the limit."""
    limit = min(limits.DIAGRAM_NODES.value, _MOST_ADDRESSABLE)
    return [*(size for size in _NODES_AND_CACHE if size[0] < limit), (limit, min(limit, _LARGEST_CACHE))]


def flatten(function: BDDFunction | ZBDDFunction, variables: Sequence[int]) -> Diagram:
    """`variables` names the manager's levels. Reading OxiDD's dump is far quicker than visiting its nodes."""
    with NamedTemporaryFile(suffix=".dddmp") as file:
        function.manager.export_dddmp(file.name, [function], ascii=True)  # type: ignore[list-item]
        header, _, body = Path(file.name).read_bytes().partition(b".nodes\n")
    fields = {key: values for key, *values in map(bytes.split, header.splitlines())}
    support = np.array([variables[int(level)] for level in fields[b".ids"]], dtype=np.int32)
    # A row is "id variable high low". Terminals come first, and have a letter for a variable: T(rue) or B(ase) is 1.
    body = body.removesuffix(b".end\n").translate(bytes.maketrans(b"FETB", b"0011"))
    rows = np.fromstring(body, dtype=np.int32, sep=" ").reshape(-1, 4)
    terminals = int(np.count_nonzero(rows[:2, 2] == 0))
    inner = rows[terminals:]
    order = np.argsort(-inner[:, 1], kind="stable")
    inner = inner[order]
    position = np.zeros(len(rows) + 1, dtype=np.int32)
    position[rows[:terminals, 0]] = rows[:terminals, 1]
    position[inner[:, 0]] = np.arange(2, len(inner) + 2)
    return Diagram(
        variable=np.concatenate(([-1, -1], support[inner[:, 1]]), dtype=np.int32),
        high=np.concatenate(([0, 1], position[inner[:, 2]]), dtype=np.int32),
        low=np.concatenate(([0, 1], position[inner[:, 3]]), dtype=np.int32),
        root=int(position[int(fields[b".rootids"][0])]),
    )
