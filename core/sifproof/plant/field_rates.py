"""A device type's λDU from its failures in the field."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import scipy  # loads `special` on first use, which keeps a third of a second off every start

from sifproof.constants import ROUNDING
from sifproof.document.loading import load_device
from sifproof.errors import InputProblem, refusal, refuse_any
from sifproof.json_types import FieldRate

DEFAULT_CONFIDENCE = 0.7
# Every day without a failure lowers the estimate a little, which is not worth a proposal.
_LEAST_GAIN = 0.05
# A device cannot state a rate of one an hour or more.
_HIGHEST_RATE = 0.99
# A lower design rate is as good as 0, and would overflow the prior.
_LOWEST_PRIOR_RATE = 1e-100


class Gamma(NamedTuple):
    """The belief about a rate that `a` failures in `b` hours would give."""

    a: float
    b: float

    @property
    def mean(self) -> float:
        return self.a / self.b

    def bound(self, confidence: float) -> float:
        return float(scipy.special.gammaincinv(self.a, confidence)) / self.b


def posterior(design: float, conservative: float | None, failures: int, device_hours: float) -> Gamma | None:
    """gamma(a + n, b + T), with b = λ0/(λc − λ0)² and a = b·λ0. There is no prior unless 0 < λ0 < λc."""
    spread = (conservative or 2 * design) - design
    if design < _LOWEST_PRIOR_RATE or spread <= 0:
        return None
    b = design / spread**2
    return Gamma(b * design + failures, b + device_hours)


def field_rate(
    device: Mapping[str, Any], *, failures: int, device_hours: float, design_lambda_du: float | None = None
) -> FieldRate:
    """What `failures` dangerous undetected failures in `device_hours` say of the device's λDU.

    Where the rate in force came from field data, give the original as `design_lambda_du`. It is then the prior, so
    that no failure counts twice.
    """
    data = load_device(device)
    _check_evidence(failures=failures, device_hours=device_hours, design_lambda_du=design_lambda_du or 0)
    policy, in_force = data.get("field_data", {}), lambda_du_of(data)
    design = in_force if design_lambda_du is None or in_force is None else design_lambda_du
    confidence, estimator = policy.get("confidence", DEFAULT_CONFIDENCE), policy.get("estimator", "bayes")
    # χ²(confidence, 2n + 2)/2T is this quantile.
    chi_squared = min(Gamma(failures + 1, device_hours).bound(confidence), _HIGHEST_RATE) if device_hours else None
    bayes = posterior(design or 0.0, policy.get("conservative_lambda_du"), failures, device_hours)

    notes, estimate, comparison = [], None, None
    if in_force is None or design is None:
        notes.append("The device has fixed figures, so there is no λDU to update. Check its certificate by hand.")
    else:
        if not bayes:
            estimator = "chi_squared"
            notes.append("A prior needs a design rate above 0 and below `conservative_lambda_du`, so χ² is used.")
        if estimator == "chi_squared":
            estimate = chi_squared
        elif bayes and (failures or device_hours):
            # A very wide prior is so skewed that its bound lies far below its mean.
            estimate = min(max(bayes.bound(confidence), bayes.mean), _HIGHEST_RATE)
        if estimate is not None:
            comparison = _comparison(estimate, in_force, design, failures > design * device_hours)
            if comparison == "same" and estimate > in_force * (1 + ROUNDING):
                notes.append("The estimate is above the rate in force for want of hours, not because of failures.")
    if not device_hours:
        notes.append("There are no device-hours yet. They count from each SIF's `commissioned` date.")
    return {
        "lambda_du": in_force,
        "design_lambda_du": design,
        "failures": failures,
        "device_hours": device_hours,
        "confidence": confidence,
        "chi_squared": chi_squared,
        "bayes": {"mean": bayes.mean, "bound": bayes.bound(confidence), **bayes._asdict()} if bayes else None,
        "estimator": estimator,
        "estimate": estimate,
        "comparison": comparison,
        "policy": policy.get("policy", "propose"),
        "notes": notes,
    }


def with_lambda_du(device: Mapping[str, Any], rate: float) -> dict[str, Any]:
    """The device with another λDU. One that states `lambda_d` and `dc` keeps its λDD, which it then states."""
    data = load_device(device)
    if lambda_du_of(data) is None:
        raise refusal("/lambda_du", "The device has fixed figures and no λDU. Replace its `pfd` or `pfh` instead.")
    updated = {key: value for key, value in device.items() if key not in ("lambda_d", "dc")} | {"lambda_du": rate}
    if "lambda_d" in data:
        updated["lambda_dd"] = data["lambda_d"] * data["dc"]
    load_device(updated)
    return updated


def lambda_du_of(data: Mapping[str, Any]) -> float | None:
    rate: float | None = data["lambda_d"] * (1 - data["dc"]) if "lambda_d" in data else data.get("lambda_du")
    return rate


def _comparison(estimate: float, in_force: float, design: float, more_failures_than_designed: bool) -> str:
    """An upper bound on little evidence is high for any device, so that alone does not make it worse.

    A rate that was lowered on field data has no such benefit: it stands only while the data supports it.
    """
    if estimate > in_force * (1 + ROUNDING) and (more_failures_than_designed or in_force < design):
        return "worse"
    return "better" if estimate < in_force * (1 - _LEAST_GAIN) else "same"


def _check_evidence(**amounts: float) -> None:
    wrong = [key for key, amount in amounts.items() if not 0 <= amount < math.inf]
    refuse_any(InputProblem(f"/{key}", "Must be a finite number, 0 or more.") for key in wrong)
