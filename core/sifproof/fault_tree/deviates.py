"""The means of Open-PSA's random deviates, with their arguments as SCRAM takes them."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from sifproof.fault_tree.curves import Curve, Value
from sifproof.fault_tree.xml_file import Unreadable


class _Form(NamedTuple):
    needs: str
    valid: Callable[..., bool]
    mean: Callable[..., float]


# For each deviate, its forms by the number of arguments.
_FORMS = {
    "uniform-deviate": {2: _Form("a lower and a higher bound", lambda a, b: a <= b, lambda a, b: (a + b) / 2)},
    "normal-deviate": {2: _Form("a mean and a deviation of 0 or more", lambda _, s: s >= 0, lambda mean, _: mean)},
    "lognormal-deviate": {
        3: _Form(
            "a mean above 0, an error factor of 1 or more and a confidence level between 0 and 1",
            lambda mean, factor, level: mean > 0 and factor >= 1 and 0 < level < 1,
            lambda mean, *_: mean,
        ),
        2: _Form(
            "the logarithm's μ, and its σ above 0", lambda _, s: s > 0, lambda mu, s: math.exp(min(mu + s * s / 2, 709))
        ),
    },
    "gamma-deviate": {2: _Form("a shape and a scale above 0", lambda *both: min(both) > 0, lambda k, scale: k * scale)},
    "beta-deviate": {2: _Form("α and β above 0", lambda *both: min(both) > 0, lambda a, b: a / (a + b))},
}
DEVIATES = frozenset((*_FORMS, "histogram"))


def arguments_of(deviate: Element) -> list[Element]:
    """Its expressions. Those of a histogram are its lower bound, then each bin's upper bound and weight."""
    if deviate.tag != "histogram":
        return list(deviate)
    if len(deviate) < 2 or any(part.tag != "bin" or len(part) != 2 for part in deviate[1:]):
        raise Unreadable(
            deviate, "A `histogram` holds its lower bound, then each `bin` with its upper bound and weight."
        )
    return [deviate[0], *(argument for part in deviate[1:] for argument in part)]


def mean_of(deviate: Element, arguments: Sequence[Value]) -> float:
    numbers = [argument for argument in arguments if not isinstance(argument, Curve)]
    if len(numbers) < len(arguments):
        raise Unreadable(deviate, f"A `{deviate.tag}` whose arguments change with time is not supported.")
    if deviate.tag == "histogram":
        bins, weights = list(pairwise([numbers[0], *numbers[1::2]])), numbers[2::2]
        if any(low >= high for low, high in bins) or min(weights) < 0 or not any(weights):
            raise Unreadable(deviate, "A `histogram` needs rising bounds, and weights of 0 or more that are not all 0.")
        return sum(weight * (low + high) / 2 for (low, high), weight in zip(bins, weights, strict=True)) / sum(weights)
    forms = _FORMS[deviate.tag]
    if (form := forms.get(len(numbers))) is None or not form.valid(*numbers):
        wanted = "; or ".join(each.needs for each in ([form] if form else forms.values()))
        raise Unreadable(deviate, f"`{deviate.tag}` takes {wanted}.")
    return form.mean(*numbers)
