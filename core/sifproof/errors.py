"""How sifproof refuses: every problem with an input has a place and a cause."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class InputProblem:
    """One thing to mend. `pointer` is a JSON pointer in JSON input, and the nearest thing to it in other formats."""

    pointer: str
    detail: str

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail

    def as_json(self) -> dict[str, str]:
        return {"pointer": self.pointer, "detail": self.detail}


class InvalidInput(ValueError):
    """The input is refused. `problems` lists everything that was found wrong; `faults` is its public name."""

    def __init__(self, faults: Iterable[InputProblem]) -> None:
        self.problems = self.faults = tuple(dict.fromkeys(faults))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def under(self, pointer: str) -> list[InputProblem]:
        """The problems as seen from a larger document that holds this input at `pointer`."""
        return [InputProblem(pointer + problem.pointer, problem.detail) for problem in self.problems]


def refusal(pointer: str, detail: str) -> InvalidInput:
    return InvalidInput([InputProblem(pointer, detail)])


def pointer_to(*path: str | int) -> str:
    """RFC 6901."""
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)


def refuse_any(problems: Iterable[InputProblem]) -> None:
    if (error := InvalidInput(problems)).problems:
        raise error


@contextmanager
def collecting(problems: list[InputProblem], pointer: str = "") -> Iterator[None]:
    """Adds a refusal's problems to the list and goes on, so that one answer can name them all."""
    try:
        yield
    except InvalidInput as error:
        problems += error.under(pointer)
