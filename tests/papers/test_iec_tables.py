"""A sample of the tables in IEC 61508-6:2010, annex B."""

import pytest

from sifproof import verify
from tests.papers.documents import row_id, sif, table, vote


@pytest.mark.parametrize("row", table("iec-sample.csv"), ids=row_id)
def test_the_two_printed_digits(row):
    element = {key: float(row[key]) for key in ("lambda_d", "dc", "lambda_sd")}
    group = vote(row["voting"], element, float(row["beta"]), beta_d=float(row["beta_d"]))
    result = verify(sif(group, interval=float(row["interval"]), engine="rbd", trip_on_detected_failure=True))
    half_a_digit = 0.05 * 10 ** int(row["printed"].split("E")[1])
    assert abs(result[row["measure"]] - float(row["printed"])) <= half_a_digit * (1 + 1e-9)
