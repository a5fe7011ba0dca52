"""The studies of a design as forms: remedies, test intervals, votes and uncertainty. An address holds its question."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from flask import render_template, request, url_for
from flask.typing import ResponseReturnValue

from sifproof.document.loading import load_sif
from sifproof.errors import InvalidInput
from sifproof.model.sif import Sif
from sifproof_service import submissions
from sifproof_service.pages import designs, forms, study_plots
from sifproof_service.pages.controls import Json
from sifproof_service.pages.design_editor import device_choices
from sifproof_service.pages.designs import Computed, Design
from sifproof_service.pages.routing import page, see_other
from sifproof_service.web.context import store

TITLES = {"remedies": "Remedies", "intervals": "Test interval", "votings": "Voting", "uncertainty": "Uncertainty"}
_DEFAULTS = {
    "intervals": "3 months, 6 months, 1 y, 2 y, 3 y, 5 y",
    "votings": "1oo1, 1oo2, 2oo2, 2oo3",
    "error_factor": "3",
    "samples": "1000",
}
# The form's field for each key of a request, where their names differ.
_FIELD_OF = {"values": "intervals", "input": "subsystem"}


@page(f"/studies/<any({', '.join(TITLES)}):kind>", "read")
def study(kind: str) -> ResponseReturnValue:
    if (design := Design.asked()) is None:
        return see_other(url_for("pages.design"))
    outcome = designs.verified(design.document)
    if outcome.job.problems:
        return see_other(design.link("design"))
    sif = load_sif(design.document, outcome.devices)
    # Remedies need no choice, so they are looked for at once.
    asked = _REQUESTS[kind](sif, outcome.devices) if kind == "remedies" or forms.text("run") else []
    found = {one["study"]: _computed(one | {"sif": design.document}) for one in asked}
    faults: dict[str, list[str]] = {}
    for problem in dict.fromkeys(problem for job in found.values() for problem in job.problems):
        key = [*problem.pointer.split("/"), ""][1]
        faults.setdefault(_FIELD_OF.get(key, key), []).append(problem.detail)
    return render_template(
        f"study_{kind}.html",
        kind=kind,
        titles=TITLES,
        design=design,
        sif=sif,
        job=outcome.job,
        devices=outcome.devices,
        device_choices=device_choices() if kind == "remedies" else None,
        found=found,
        faults=faults,
        asked=_asked,
        shares=designs.shares,
        plots=study_plots,
    )


def _asked(name: str) -> str:
    return forms.text(name, 2000) if name in request.args else _DEFAULTS.get(name, "")


def _number(text: str) -> Any:
    """What is no number stays text, for the study to refuse."""
    with suppress(ValueError):
        if re.fullmatch("[-+0-9.eE]{1,18}", text) and abs(float(text)) < 1e18:
            return int(text) if text.isdigit() else float(text)
    return text


def _listed(name: str) -> list[str]:
    """A comma between two digits is a decimal comma, and must not make two values of one."""
    return [item.strip() for item in re.split(r";|(?<![0-9]),|,(?![0-9]+(?![0-9]|oo))", _asked(name)) if item.strip()]


def _given(**options: Any) -> Json:
    return {key: value for key, value in options.items() if value not in ("", [], {})}


def _remedies(_: Sif, devices: Json) -> list[Json]:
    others = {name: [other] for index, name in enumerate(sorted(devices)) if (other := _asked(f"instead{index}"))}
    return [_given(study="remedies", alternatives=others)]


def _intervals(sif: Sif, _: Json) -> list[Json]:
    names, chosen = [one.name for one in sif.subsystems], _asked("subsystem")
    intervals = list(map(_number, _listed("intervals")))
    node = f"/subsystems/{names.index(chosen)}" if chosen in names else ""
    costs = [(name, _asked(f"cost{index}")) for index, name in enumerate(names)]
    tests = [{"subsystem": name, "cost": _number(cost)} for name, cost in costs if cost]
    return [
        {"study": "sweep", "input": f"{node}/proof_test/interval", "values": intervals},
        _given(study="longest_interval", subsystem=chosen),
        *([{"study": "cheapest_intervals", "tests": tests, "intervals": intervals}] if tests else []),
    ]


def _votings(_: Sif, __: Json) -> list[Json]:
    options = _given(subsystem=_asked("subsystem"), beta=_number(_asked("beta")))
    return [{"study": "votings", "votings": _listed("votings"), **options}]


def _uncertainty(_: Sif, devices: Json) -> list[Json]:
    rates = [{"device": name} for index, name in enumerate(sorted(devices)) if _asked(f"field{index}")]
    numbers = {key: _number(_asked(key)) for key in ("error_factor", "samples", "seed")}
    return [_given(study="uncertainty", rates=rates, **numbers)]


_REQUESTS: dict[str, Callable[[Sif, Json], list[Json]]] = {
    "remedies": _remedies,
    "intervals": _intervals,
    "votings": _votings,
    "uncertainty": _uncertainty,
}


def _computed(asked: Json) -> Computed:
    try:
        job = submissions.study_job(store(), asked)
    except InvalidInput as error:
        return Computed(problems=error.problems)
    return designs.computed(job)
