"""The library's results as types. Each is a plain dict at run time, with the keys of its schema in openapi.yaml.

Times are hours and rates are per hour. A figure is None where it is not computed, or is infinite.
"""

from typing import Any, Literal, NotRequired, Required, TypedDict

Status = Literal["pass", "fail", "incomplete", "no_target"]


class Verdict(TypedDict):
    status: Status
    target_sil: int | None
    achieved_sil: int
    sil_by_failure_measure: int
    sil_by_architecture: int | None
    sil_by_systematic_capability: int | None
    margin: float | None
    reasons: list[str]


class Importance(TypedDict):
    birnbaum: float
    fussell_vesely: float
    risk_achievement_worth: float
    risk_reduction_worth: float | None


class ElementResult(TypedDict):
    name: str
    tag: str | None
    device: str | None
    pfd_avg: float | None
    share: float | None
    sff: float | None
    mtbf: float | None
    mttf_spurious: float | None
    importance: Importance | None


class SubsystemAlone(TypedDict):
    voting: str
    hft: int
    pfd_avg: float | None
    pfh: float | None
    spurious_trip_rate: float


class SubsystemResult(SubsystemAlone):
    name: str
    role: str | None
    share: float
    sil_by_architecture: int | None
    elements: list[ElementResult]


class CutSet(TypedDict):
    events: list[str]
    pfd_avg: float


class FailureCauses(TypedDict):
    partial_test: float
    proof_test: float
    never_found: float
    detected: float
    bypassed: float
    fixed: float


class ComparedExtras(TypedDict, total=False):
    confidence_interval: list[float] | None
    pfh_confidence_interval: list[float] | None
    pfad: float


class Extras(ComparedExtras, total=False):
    """The figures that only some engines give."""

    unreliability: float | None
    pfad_error: float
    manifested_availability: float
    accident_probability: float
    accident_frequency: float
    simulation: dict[str, int]


class EngineFigures(ComparedExtras, total=False):
    engine: Required[str]
    variant: Required[str]
    pfd_avg: float | None
    pfh: float | None
    sil: int
    differs_by: str
    reason: str


class CrossCheck(TypedDict):
    engines: list[EngineFigures]
    skipped: list[EngineFigures]
    spread: float | None
    same_sil: bool


class StudyFigures(TypedDict):
    """The part of a `Result` that a study shows."""

    engine: str
    variant: str
    pfd_avg: float | None
    rrf: float | None
    pfh: float | None
    spurious_trip_rate: float
    mttf_spurious: float | None
    verdict: Verdict
    warnings: list[str]


class Result(StudyFigures, Extras):
    tag: str
    mode: str
    engine_version: str
    pfd_max: float | None
    pfd_end: float | None
    mtbf: float | None
    time_in_sil: dict[str, float] | None
    # Results that release 1.0.0 stored lack these three.
    causes: NotRequired[FailureCauses | None]
    common_cause_share: NotRequired[float | None]
    response_time: NotRequired[float | None]
    subsystems: list[SubsystemResult]
    cut_sets: list[CutSet]
    cut_set_count: int | None
    cross_check: NotRequired[CrossCheck]
    assumptions: list[str]


class PfdCurve(TypedDict):
    times: list[float]
    pfd: list[float]


class FaultTreeCutSet(TypedDict):
    events: list[str]
    probability: float


class EventImportance(TypedDict):
    event: str
    probability: float
    birnbaum: float
    fussell_vesely: float | None
    risk_achievement_worth: float | None
    risk_reduction_worth: float | None


class FaultTreeResult(TypedDict):
    top: str
    mission_time: float | None
    probability: float
    pfd_avg: float | None
    coherent: bool
    cut_set_count: int | None
    cut_sets: list[FaultTreeCutSet]
    importance: list[EventImportance]
    assumptions: list[str]
    warnings: list[str]


class PlannedTest(TypedDict):
    subsystem: str
    interval: float
    annual_cost: float


class SweepPoint(TypedDict):
    value: float | str
    figures: StudyFigures


class VotingFigures(SubsystemAlone):
    figures: StudyFigures


class Remedy(TypedDict):
    change: str
    figures: StudyFigures
    sif: dict[str, Any]


class StudyResult(TypedDict, total=False):
    """Each kind of study gives the first four keys, and some of the others."""

    study: str
    engine_version: str
    assumptions: list[str]
    warnings: list[str]
    figures: StudyFigures | None
    interval: float | None
    limited_by: str
    plan: list[PlannedTest]
    annual_cost: float | None
    sif: dict[str, Any] | None
    runs: int
    points: list[SweepPoint]
    votings: list[VotingFigures]
    remedies: list[Remedy]
    obstacles: list[str]
    hangs_on: list[str]
    samples: int
    seed: int
    pfd_avg: dict[str, float] | None
    pfh: dict[str, float] | None
    probability_of_meeting_target: float | None
    probability_of_sil: list[dict[str, float]]
    required_rrf: float
    required_pfd_avg: float
    required_sil: int | None
    demand_rate: float
    mode: str
    target: dict[str, float]
    ratio: float
    annual_benefit: float
    residual_frequency: float


class FieldRate(TypedDict):
    lambda_du: float | None
    design_lambda_du: float | None
    failures: int
    device_hours: float
    confidence: float
    chi_squared: float | None
    bayes: dict[str, float] | None
    estimator: str
    estimate: float | None
    comparison: str | None
    policy: str
    notes: list[str]
    device: NotRequired[str]
    tags: NotRequired[int]
    unclassified: NotRequired[int]
    records: NotRequired[list[str]]
    review: NotRequired[bool]


class DueTest(TypedDict):
    sif: NotRequired[str]
    tag: str
    name: str
    type: str
    interval: float
    last_done: str | None
    due_on: str
    overdue: bool


class AchievedInterval(TypedDict):
    name: str
    type: str
    planned: float
    achieved: float


class AtAchievedIntervals(TypedDict):
    pfd_avg: float | None
    pfh: float | None
    downtime: float
    intervals: list[AchievedInterval]


class AsOperated(TypedDict):
    as_of: str
    valid_until: str
    at_achieved_intervals: AtAchievedIntervals
    window: float
    pfd_avg: float | None
    pfh: float | None
    verdict: Verdict
    expires_on: str | None
    tests: list[DueTest]
    bypass_hours: float
    disabled_hours: float
    demands: int
    demand_rate: float
    assumptions: list[str]
    warnings: list[str]


class StoredRecord(TypedDict):
    record: dict[str, Any]
    classification: str | None
    problems: list[str]
    doubts: list[str]
    equipment: str | None
    resembles: list[str]


class ElementDown(TypedDict):
    tag: str
    name: str
    record: str
    type: str
    since: str
    until: str | None
    doubt: str | None
    overrun: bool


class Protection(TypedDict):
    state: str
    since: str | None
    records: list[str]
    down: list[ElementDown]
    reasons: list[str]
    warnings: list[str]
    valid_until: str | None


class Indicators(TypedDict):
    month: str
    demands: int
    tests_due: int
    tests_on_time: int
    failures_found: int
    dangerous_failures: int
    hours_disabled: float


def part_of(result: Any, shape: type) -> Any:
    """The values of a result that a smaller of these types has keys for."""
    return {key: result[key] for key in shape.__annotations__ if key in result}
