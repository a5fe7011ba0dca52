"""Every field of a SIF document and of a device, declared once.

openapi.yaml gives a field's JSON type. Reading its unit, where it may stand, inheritance, its default, its spreadsheet
column and its row in the report all follow from its line here. The model's attribute of the same name gets its value.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from enum import Flag, auto
from typing import Any, NamedTuple

from sifproof.document.ranges import (
    CONFIDENCE,
    DEADLINE,
    DELAY,
    DEMAND_RATE,
    FAILURE_RATE,
    PERIOD,
    PROBABILITY,
    SHARE,
    TIME,
    positive,
)


class Place(Flag):
    """Where a field may stand. One node is often several places: a subsystem that is a group, and a vote."""

    SIF = auto()
    SUBSYSTEM = auto()
    GROUP = auto()
    VOTE = auto()  # a group that is no series
    ELEMENT = auto()
    OWN_DATA = auto()  # an element that names no device
    SAME_AS = auto()
    DEVICE = auto()


SIF, SUBSYSTEM, GROUP, VOTE, ELEMENT, OWN_DATA, SAME_AS, DEVICE = Place
ANY_NODE = GROUP | ELEMENT | SAME_AS
ANY_LEVEL = SIF | GROUP | ELEMENT
FAILURE_DATA = OWN_DATA | DEVICE
# An element may add these to its device's data, but not contradict it.
QUALIFICATION = ELEMENT | DEVICE


class SameAs(NamedTuple):
    """A default that is another field's value, and what the result's assumptions call it."""

    key: str
    words: str


@dataclass(frozen=True)
class Field:
    key: str  # with a dot for a key inside an object, as in "proof_test.interval"
    places: Place
    label: str = ""  # in the report, whose rows follow FIELDS. Without one, the key in words comes after those
    read: Callable[[Any], Any] | None = None  # from the JSON value to the model's; None takes it as it is
    default: Any = None  # its use is listed under the result's assumptions
    inherited: bool = False  # it holds for every node below the place that states it


_ONE_INTERVAL = SameAs("proof_test.interval", "the interval")

FIELDS = {field.key: field for field in (
    Field("tag", SIF | ELEMENT, "Tag"),
    Field("name", ANY_NODE, "Name"),
    Field("description", SIF | ANY_NODE | DEVICE, "Description"),
    Field("external_id", SIF | DEVICE, "External id"),
    Field("labels", SIF | DEVICE),
    # What an assessor looks for. None of it is computed with
    Field("requirements.hazard", SIF, "Hazard"),
    Field("requirements.safe_state", SIF, "Safe state"),
    Field("requirements.trip_point", SIF, "Trip point"),
    Field("requirements.specification", SIF, "Safety requirements specification"),
    Field("requirements.risk_study", SIF, "Risk study"),
    # What is asked of the SIF, and how it is computed
    Field("mode", SIF, default="low_demand"),
    Field("target.sil", SIF, "Target SIL", int),
    Field("target.rrf", SIF, "Target RRF", float),
    Field("target.pfd_avg", SIF, "Target PFDavg", positive(PROBABILITY)),
    Field("target.pfh", SIF, "Target PFH", positive(FAILURE_RATE)),
    Field("target.mttf_spurious", SIF, "Target time to a spurious trip", PERIOD),
    Field("process_safety_time", SIF, "Process safety time", DEADLINE),
    Field("pfd_credit_for_trips", SIF, "Credit for trips in PFDavg"),
    Field("mission_time", SIF, "Mission time", PERIOD),
    Field("demand_rate", SIF, "Demand rate", DEMAND_RATE),
    Field("commissioned", SIF, read=date.fromisoformat),
    Field("engine", SIF),
    Field("variant", SIF),
    Field("cross_check", SIF),
    Field("unreliability", SIF),
    Field("simulation.seed", SIF, read=int),
    Field("simulation.histories", SIF, read=int),
    # Structure
    Field("subsystems", SIF),
    Field("members", GROUP),
    Field("each", GROUP),
    Field("tags", GROUP),
    Field("same_as", SAME_AS),
    Field("role", ANY_NODE, inherited=True),
    Field("architecture_route", ANY_LEVEL | SUBSYSTEM, default="route_1h", inherited=True),
    Field("trip_on_detected_failure", ANY_LEVEL | SUBSYSTEM, default=False, inherited=True),
    Field("safe_failures_announced", ANY_LEVEL, default=True, inherited=True),
    Field("voting", GROUP, "Voting"),
    Field("beta", VOTE | ELEMENT, "Common cause β", SHARE, default=0),
    Field("beta_d", VOTE | ELEMENT, "Common cause βD, detected", SHARE, default=SameAs("beta", "`beta`")),
    Field("beta_scaling", VOTE, "Scaling of β", default="none"),
    Field("testing", VOTE, default="in_turn"),
    Field("comparison_efficiency", VOTE, "Comparison efficiency", SHARE, default=0.98),
    Field("independence", VOTE, "Independence of the channels"),
    # Failure data
    Field("device", ELEMENT),
    Field("source", ELEMENT | DEVICE),
    Field("lambda_d", FAILURE_DATA, "λD, dangerous", FAILURE_RATE),
    Field("dc", FAILURE_DATA, "Diagnostic coverage", SHARE),
    Field("lambda_du", FAILURE_DATA, "λDU, dangerous undetected", FAILURE_RATE),
    Field("lambda_dd", FAILURE_DATA, "λDD, dangerous detected", FAILURE_RATE, default=0),
    Field("lambda_su", FAILURE_DATA, "λSU, safe undetected", FAILURE_RATE, default=0),
    Field("lambda_sd", FAILURE_DATA, "λSD, safe detected", FAILURE_RATE, default=0),
    Field("b10d", FAILURE_DATA, "B10d, in cycles", float),
    Field("cycles", ELEMENT, "Operating cycles", positive(DEMAND_RATE)),
    Field("pfd", FAILURE_DATA, "Fixed PFD", PROBABILITY),
    Field("pfh", FAILURE_DATA, "Fixed PFH", FAILURE_RATE),
    Field("sff", FAILURE_DATA, "Safe failure fraction", SHARE),
    Field("weibull.shape", FAILURE_DATA, "Weibull shape", float),
    Field("weibull.scale", FAILURE_DATA, "Weibull scale", PERIOD),
    Field("type", QUALIFICATION),
    Field("systematic_capability", QUALIFICATION, read=int),
    Field("prior_use", QUALIFICATION, read=int),
    Field("hft", QUALIFICATION, "Own fault tolerance", int, default=0),
    Field("useful_life", QUALIFICATION, "Useful life", PERIOD),
    Field("diagnostic_interval", QUALIFICATION, "Diagnostic interval", DELAY),
    Field("response_time", QUALIFICATION, "Response time", DELAY),
    # Tests and repair
    Field("proof_test.interval", ANY_LEVEL, "Proof test interval", PERIOD, inherited=True),
    Field("proof_test.coverage", ANY_LEVEL, "Proof test coverage", SHARE, default=1, inherited=True),
    Field("proof_test.duration", ANY_LEVEL, "Proof test duration", TIME, default=0, inherited=True),
    Field("proof_test.first_at", ANY_LEVEL, "First proof test", TIME, _ONE_INTERVAL, inherited=True),
    Field("proof_test.detection_probability", ANY_LEVEL, "Detection probability of a test", SHARE, 1, inherited=True),
    Field("partial_test.interval", ANY_LEVEL, "Partial test interval", PERIOD, inherited=True),
    Field("partial_test.coverage", ANY_LEVEL, "Partial test coverage", SHARE, inherited=True),
    Field("overhaul.interval", ANY_LEVEL, "Overhaul interval", PERIOD, inherited=True),
    Field("mttr", ANY_LEVEL, "MTTR, restoration time", TIME, inherited=True),
    Field("mrt", ANY_LEVEL, "MRT, repair time after a test", TIME, default=SameAs("mttr", "`mttr`"), inherited=True),
    Field("max_bypass_time", ANY_LEVEL, "Longest bypass allowed", TIME, inherited=True),
    # A device type in the register
    Field("manufacturer", DEVICE),
    Field("model", DEVICE),
    Field("failure_modes", DEVICE),
    Field("field_data.policy", DEVICE),
    Field("field_data.observed_since", DEVICE, read=date.fromisoformat),
    Field("field_data.estimator", DEVICE),
    Field("field_data.confidence", DEVICE, read=CONFIDENCE),
    Field("field_data.conservative_lambda_du", DEVICE, read=positive(FAILURE_RATE)),
)}  # fmt: skip

# An object such as `proof_test` stands where its keys do, and is inherited with them.
PLACES = {key.partition(".")[0]: field.places for key, field in FIELDS.items()}
INHERITED = {name for key, field in FIELDS.items() if field.inherited for name in (key, key.partition(".")[0])}
READERS = {key: field.read for key, field in FIELDS.items() if field.read}
NODE_HOLDERS = ("subsystems", "members", "each")


def flattened(node: Mapping[str, Any]) -> dict[str, Any]:
    """The node's values, and under dotted keys those of the objects in it."""
    objects = ((key, value) for key, value in node.items() if isinstance(value, dict) and key not in NODE_HOLDERS)
    return {**node, **{f"{key}.{inner}": part for key, value in objects for inner, part in value.items()}}


def inheriting(outer: Mapping[str, Any], node: Mapping[str, Any]) -> dict[str, Any]:
    """The inherited fields as they hold at a node, given those of the level above. Null cancels an object."""
    if INHERITED.isdisjoint(node) and None not in node.values():
        return dict(outer)
    own = {key: value for key, value in flattened(node).items() if key in INHERITED and key in FIELDS}
    own |= {key: value for key, value in node.items() if key in INHERITED and isinstance(value, dict)}
    cancelled = {key for key, value in node.items() if value is None and key not in FIELDS}
    kept = {key: value for key, value in outer.items() if key.partition(".")[0] not in cancelled}
    if "proof_test.interval" in own:
        kept.pop("proof_test.first_at", None)  # it was meant for another interval
    return kept | own
