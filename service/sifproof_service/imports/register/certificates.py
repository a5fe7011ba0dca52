"""The columns of certificates and data sheets that are no field: λS, and figures that follow from the rates."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from sifproof.document import quantities
from sifproof_service.imports.values.columns import Column
from sifproof_service.imports.values.rows import ReadRow, TableReader

SAFE_RATE = Column("lambda_s", ("lambda_s",), "rate")
ALIASES = {
    "sc": "systematic_capability",
    "diagnostic_coverage": "dc",
    "safe_failure_fraction": "sff",
    "lambda_safe": "lambda_s",
    **{rate: f"lambda_{rate}" for rate in ("du", "dd", "su", "sd")},
}
_WHAT_TO_GIVE = "Give `lambda_du`, or `lambda_d` and `dc`, from the device's safety manual or certificate."
# By the start of a simplified header, why it is no column.
HINTS = {
    "mttfd": f"is no rate. `lambda_d` is 1 / MTTFd. {_WHAT_TO_GIVE}",
    "mtbf|mttf|meantime(?:between|to)fail": (
        f"does not say which failures are dangerous: an MTBF counts them all. {_WHAT_TO_GIVE}"
    ),
    r"(?:lambda|lambdatot(?:al)?|failurerate)(?![a-z])": f"does not say which failures are dangerous. {_WHAT_TO_GIVE}",
    "lambda(?:ne|np|noeffect|nopart|au|ad|res)": "counts towards neither the PFD nor the SFF.",
}
_NOTE = "λS is counted as λSU, since the file does not say how much of it is detected."
_MOST_ROUNDING, _ROUNDING_OF_RATES = 0.01, 0.05


def settle_rates(table: TableReader, lines: Iterable[ReadRow], columns: dict[str, Column]) -> list[str]:
    """Count λS as λSU, and check and drop an SFF or DC that stands beside the rates. Gives the notes to show."""
    notes = set()
    for line in lines:
        stated = {name: line.values[column] for name, column in columns.items() if column in line.values}
        if not stated.keys() & {"lambda_s", "sff", "dc"}:
            continue
        try:
            wrong = _contradictions(stated)
        except (ValueError, TypeError):  # a cell that is refused for its own sake
            wrong = {}
        for name, detail in wrong.items():
            table.refuse(line.row, columns[name], detail)
        for name in _implied(stated):
            del line.values[columns[name]]
        if columns["lambda_s"] in line.values:
            line.values[columns["lambda_su"]] = line.values.pop(columns["lambda_s"])
            notes.add(_NOTE)
    return list(notes)


def failure_columns(columns: Iterable[Column]) -> dict[str, Column]:
    return {
        each.path[0]: each for each in columns if each.path[0].startswith("lambda_") or each.path[0] in ("sff", "dc")
    }


def _implied(stated: dict[str, Any]) -> list[str]:
    implied = {
        "lambda_s": "lambda_su" in stated or "lambda_sd" in stated,
        "sff": "lambda_du" in stated or "lambda_d" in stated,
        "dc": "lambda_du" in stated and "lambda_d" not in stated,
    }
    return [name for name, follows in implied.items() if follows and name in stated]


def _contradictions(stated: dict[str, Any]) -> dict[str, str]:
    rates = {name: quantities.per_hour(value) for name, value in stated.items() if name.startswith("lambda_")}
    implied, wrong = _implied(stated), {}
    parts = rates.get("lambda_su", 0) + rates.get("lambda_sd", 0)
    if "lambda_s" in implied and abs(rates["lambda_s"] - parts) > _ROUNDING_OF_RATES * parts:
        wrong["lambda_s"] = "λS is not the sum of λSU and λSD. Give both of those, or λS alone."
    dangerous = rates.get("lambda_d", rates.get("lambda_du", 0) + rates.get("lambda_dd", 0))
    undetected = (
        rates["lambda_du"] if "lambda_du" in rates else dangerous * (1 - quantities.fraction(stated.get("dc", 0)))
    )
    for name, total in (("sff", dangerous + (parts or rates.get("lambda_s", 0))), ("dc", dangerous)):
        if name in implied and total:
            share, claimed = undetected / total, quantities.fraction(stated[name])
            if abs(1 - claimed - share) > _last_digit(stated[name]) + _ROUNDING_OF_RATES * share * (1 - share):
                wrong[name] = (
                    f"The {name.upper()} is stated as {100 * claimed:.4g} %, but the rates give "
                    f"{100 * (1 - share):.4g} %. Check the rates. If the figure counts failures that they leave out, "
                    "give its column in the option `ignore_columns`."
                )
    return wrong


def _last_digit(fraction: Any) -> float:
    """What a unit of the fraction's last digit is worth. Certificates round down."""
    digits = re.search("[0-9]+(?:[.,][0-9]+)?", str(fraction))
    exponent = int(Decimal(digits[0].replace(",", ".")).as_tuple().exponent) if digits else 0
    return min(10.0 ** (exponent - 2 * ("%" in str(fraction))), _MOST_ROUNDING)
