"""The workbook templates' notes and drop-downs."""

import io
import re
import zipfile

import pytest

from sifproof_service import imports


@pytest.mark.parametrize(
    ("kind", "choices"),
    [("devices", "A,B"), ("sifs", "sensor,logic,final_element"), ("records", "failure,proof_test"), ("equipment", "")],
)
def test_each_column_has_a_note_and_each_choice_a_drop_down(kind, choices):
    columns = imports.template(kind, "csv").splitlines()[0].count(b",") + 1
    with zipfile.ZipFile(io.BytesIO(imports.template(kind, "xlsx"))) as book:
        notes, sheet = (book.read(f"xl/{name}.xml").decode() for name in ("comments1", "worksheets/sheet1"))
    assert len(re.findall("<comment ", notes)) == columns
    assert choices in "".join(re.findall("<formula1>(.*?)</formula1>", sheet))
