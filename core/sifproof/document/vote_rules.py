"""The rules on votes that need the resolved elements: their own β, and the independence of channels."""

from collections.abc import Hashable, Iterator

from sifproof.errors import InputProblem
from sifproof.model.sif import Element, Group, Sif
from sifproof.wording import about


def vote_problems(sif: Sif) -> list[InputProblem]:
    votes = [group for group in sif.groups if group.redundant]
    found = [problem for vote in votes for check in (_betas_above_one, _dependence) for problem in check(vote)]
    for node in (subsystem.node for subsystem in sif.subsystems):
        if isinstance(node, Element) and node.beta_d is not None and node not in sif.shared_elements:
            key = "beta_d" if node.beta is None else "beta"
            detail = f"`{key}` belongs to a group, or to an element inside one, and this node has no `voting`."
            found.append(InputProblem(f"{node.pointer}/{key}", detail))
    return list({problem.pointer: problem for problem in found}.values())


def unused_betas(sif: Sif) -> list[str]:
    stating = [element for element in sif.elements if element.beta_d is not None]
    voted = {element for group in sif.groups if group.redundant for element in group.elements} if stating else set()
    unused = (element.name for element in stating if element not in voted)
    return about(unused, "The own β of {} has no effect: there is no vote with K < N around it.")


def _betas_above_one(vote: Group) -> Iterator[InputProblem]:
    for element in [e for e in vote.elements if e.beta_d is not None] if vote.beta_factor > 1 else ():
        for key, beta in (("beta", vote.beta_of(element)), ("beta_d", vote.beta_of(element, detected=True))):
            if beta > 1:
                scaling = f"With the `{vote.beta_scaling}` factor of {vote.beta_factor:g}"
                yield InputProblem(f"{element.pointer}/{key}", f"{scaling}, β is {beta:g}, above 1. Lower it.")
                break


def _dependence(vote: Group) -> Iterator[InputProblem]:
    first_seen: dict[Hashable, tuple[int, Element]] = {}
    for channel, member in enumerate(vote.members if vote.independence else ()):
        for element in member.elements:
            for what, trait in _traits(element):
                other_channel, other = first_seen.setdefault((what, trait), (channel, element))
                if other_channel != channel:
                    who = element.name if other is element else f"{other.name} and {element.name}"
                    detail = f"Two channels share {what} ({who}), so one systematic fault can fail both. Remove it."
                    yield InputProblem(f"{vote.pointer}/independence", detail)
                    return


def _traits(element: Element) -> Iterator[tuple[str, Hashable]]:
    data = element.data
    yield "an element", element
    if element.device:
        yield "a device type", element.device
    dangerous = (data.b10d,) if data.b10d else (data.lambda_du, data.lambda_dd, data.pfd, data.pfh)
    # Rounded, since one rate in two units differs in its last digits.
    yield "failure data", tuple(f"{figure or 0:.9g}" for figure in (*dangerous, data.lambda_su, data.lambda_sd))
