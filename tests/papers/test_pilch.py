"""R. Pilch, "Impact of testing of elements in safety related systems on the safety integrity level (SIL)"."""

import pytest

from sifproof import verify
from tests.papers.documents import published_sif, row_id, sif, table

ROWS = table("pilch.csv")
MODELS = {"I": ("iec", 5e-4), "II": ("mean_repair", 1.5e-3), "III": ("renewal", 5e-4)}


def test_all_of_tables_1_to_3_are_here():
    assert len(ROWS) == 216


@pytest.mark.parametrize("row", ROWS, ids=row_id)
def test_tables_1_to_3(row):
    variant, tolerance = MODELS[row["model"]]
    result = verify(published_sif(row, variant=variant))
    assert result["pfd_avg"] == pytest.approx(float(row["pfd_avg"]), rel=tolerance, abs=0)


def test_model_2_is_43_percent_low_for_one_channel_and_says_so():
    document = sif({"lambda_du": 1e-8}, mrt=0)
    mean_repair = verify({**document, "variant": "mean_repair"})
    assert 1 - mean_repair["pfd_avg"] / verify(document)["pfd_avg"] == pytest.approx(0.43, abs=0.005)
    assert any("optimistic" in warning for warning in mean_repair["warnings"])
