"""Whatever is done to a sample, the answer is its entries or a refusal, and both can be sent as JSON."""

import csv
import io
import json
import re
from dataclasses import asdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sifproof.document.parsing import canonical_json
from sifproof.errors import InvalidInput
from sifproof_service.imports import BUILT_IN_PROFILES, Options, read_devices, read_records, read_sifs, write_table
from tests.imports.files import SAMPLES, repacked, workbook


def through(profile):
    return lambda data, options: read_records(data, options, BUILT_IN_PROFILES.get(profile)).entries


READERS = {
    "devices.csv": read_devices,
    "sifs.csv": lambda data, options: read_sifs(data, options, lambda ids: {}),
    "records.csv": through(None),
    "sap-list.csv": through("sap_list"),
    "records.json": through(None),
    "maximo.json": through("maximo"),
    "sap-odata.json": through("sap_odata"),
}
TABLES = [name for name in READERS if name.endswith(".csv")]
PARTS = ["xl/worksheets/sheet1.xml", "xl/workbook.xml", "xl/styles.xml", "xl/sharedStrings.xml", "_rels/.rels"]
WORDS = [
    "",
    "0",
    "-1",
    "1e999",
    "1e-999",
    "9" * 400,
    "1,234",
    "5 %",
    "1 y",
    "nan",
    "²",
    "#1",
    "#N/A",
    "none",
    "yes",
    "series",
]
WORDS += ["1oo2", "999999999oo999999999", "json:null", "json:[{}]", "json:{}", "json:1", 'json:{"a":[]}', "json:", "'="]
WORDS += [
    "/Date(99999999999999)/",
    "PT99H",
    "PT",
    "0001-01-01 00:00+14",
    "31.12.2199 24:00",
    "1.1.1",
    "12:00",
    "x" * 300,
]
WORDS += [
    "identical",
    "tags",
    "same_as",
    "device",
    "labels",
    "proof_test",
    "subsystem_name",
    "channel_voting",
    "deleted",
]
words = st.sampled_from(WORDS) | st.text(max_size=8)
values = st.recursive(
    words | st.none() | st.booleans() | st.integers() | st.floats(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["results", "type", "d"]), inner),
    max_leaves=3,
)
options = st.builds(
    Options,
    decimal=st.sampled_from([None, "comma"]),
    date_order=st.sampled_from([None, "ymd"]),
    time_zone=st.sampled_from([None, "Europe/Warsaw"]),
    rate_unit=st.sampled_from([None, "FIT"]),
)


def answer(name, data, chosen):
    try:
        answered = [asdict(entry) for entry in READERS[name](data, chosen)]
    except InvalidInput as error:
        answered = [fault.as_json() for fault in error.faults]
        assert answered
    canonical_json(answered).encode()


def rows_of(name):
    return list(csv.reader(io.StringIO((SAMPLES / name).read_text()), delimiter=";" if "sap" in name else ","))


def changed_cells(draw):
    name, format = draw(st.sampled_from(TABLES)), draw(st.sampled_from(["csv", "csv", "xlsx"]))
    rows = rows_of(name)
    for _ in range(draw(st.integers(1, 4))):
        row = rows[draw(st.integers(0, len(rows) - 1))]
        row[draw(st.integers(0, len(row) - 1))] = draw(words | st.floats() | st.booleans())
    return name, write_table(rows[0] if all(isinstance(cell, str) for cell in rows[0]) else [], rows[1:], format)


def changed_bytes(draw):
    name = draw(st.sampled_from([*READERS, "sifs.xlsx"]))
    data = bytearray((SAMPLES / name).read_bytes())
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.integers(0, 4))] = draw(st.binary(max_size=4))
    return name.replace("xlsx", "csv"), bytes(data)


def changed_xml(draw):
    def change(xml):
        start, end = draw(st.sampled_from([m.span() for m in re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+', xml)]))
        return (
            xml[:start]
            + draw(words | st.sampled_from(["d", "e", "b", "A0", "ZZZ9:A1", "_xD800_"])).encode()
            + xml[end:]
        )

    name = draw(st.sampled_from(TABLES))
    rows = rows_of(name)
    code = draw(st.sampled_from(["0%", "yyyy", "[h]:mm", "000", '0 "y"']) | st.text('0#%,;"\\[]hy', min_size=1))
    rows[1][draw(st.integers(0, len(rows[1]) - 1))] = (draw(st.floats(allow_nan=False, allow_infinity=False)), code)
    data = workbook(rows, lambda book, sheet: sheet.merge_range("A20:B21", "# Remark"))
    return name, repacked(data, change, draw(st.sampled_from([*PARTS, None])))


def changed_json(draw):
    name = draw(st.sampled_from([name for name in READERS if name not in TABLES]))
    document = part = json.loads((SAMPLES / name).read_bytes())
    while True:
        key = draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part))))
        if not (part[key] and isinstance(part[key], dict | list) and draw(st.integers(0, 9))):
            part[key] = draw(values)
            return name, json.dumps(document).encode()
        part = part[key]


@pytest.mark.parametrize("examples", [40, pytest.param(1500, marks=pytest.mark.slow)])
@pytest.mark.parametrize("change", [changed_cells, changed_bytes, changed_xml, changed_json])
def test_no_file_breaks_a_reader(change, examples):
    @settings(derandomize=True, deadline=None, database=None, max_examples=examples)
    @given(st.data(), options)
    def run(data, chosen):
        answer(*change(data.draw), chosen)

    run()
