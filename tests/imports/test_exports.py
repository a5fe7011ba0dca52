import csv
import io
import zipfile

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from sifproof.document.parsing import canonical_json
from sifproof_service.imports import write_devices, write_sifs, write_table
from tests.imports.files import REACTOR, devices, faults, sifs

each_format = pytest.mark.parametrize("format", ["csv", "xlsx"])
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=40)

AWKWARD = [
    "=1+1",
    "'=1",
    "-",
    "@x",
    " a",
    "a\r\nb",
    "#1",
    "# x",
    "#N/A",
    "007",
    "1,234",
    "json:1",
    "_x000D_",
    "<r>&</r>",
]
AWKWARD += ["a;b", "a=b", "id", "sif", "FIT", "---", "A", "a", "\ufeffa", "\tb", '"', "sep=;"]
names = st.sampled_from(AWKWARD) | st.text(
    st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=6
)
rates = st.floats(0, 1e-4) | st.sampled_from([0, "1.234 /y", "1.2340 FIT", "1,5e-7/h", " 2 /y", "+1 fit", "1e-9 FIT"])
fractions = st.floats(0, 0.2) | st.sampled_from([0, "5 %", "0,5%", "1.125 %"])
periods = st.sampled_from([8760, 8760.0, 4380.125, "1 y", "1.125 y", "6 Months"])
settings_of_any_level = {
    "description": names | st.just(""),
    "mrt": st.sampled_from([0, 8, 8.0, 1.234, "8 h"]),
    "proof_test": st.fixed_dictionaries({}, optional={"interval": periods}),
    "partial_test": st.none() | st.fixed_dictionaries({"interval": st.just("1 month"), "coverage": fractions}),
}
of_any_node = {**settings_of_any_level, "name": names, "role": st.sampled_from(["sensor", "other"])}
labels = st.dictionaries(names.filter(lambda key: "=" not in key), names, max_size=2)
failure_data = {"lambda_dd": rates, "type": st.sampled_from("AB"), "hft": st.integers(0, 2), "useful_life": periods}
elements = st.fixed_dictionaries({"lambda_du": rates}, optional=failure_data | of_any_node)


@st.composite
def groups(draw, members):
    def group(**keys):
        return st.fixed_dictionaries(keys, optional=of_any_node)

    return draw(
        group(voting=st.sampled_from(["1oo1", "1oo2", "2oo3"]), beta=fractions, each=members)
        | group(voting=st.just("1oo2"), beta=fractions, members=st.lists(members, min_size=2, max_size=2))
        | group(voting=st.just("series"), members=st.lists(members, min_size=1, max_size=2))
    )


documents = st.fixed_dictionaries(
    {
        "tag": names,
        "mission_time": periods,
        "mttr": st.just(8),
        "proof_test": st.just({"interval": "1 y"}),
        "subsystems": st.lists(elements | groups(elements | groups(elements)), min_size=1, max_size=2),
    },
    optional={"labels": labels, "target": st.sampled_from([{}, {"rrf": 1.234}]), "commissioned": st.just("1949-02-01")},
)
device_data = st.fixed_dictionaries(
    {"lambda_du": rates},
    optional={
        **failure_data,
        "source": names,
        "labels": labels,
        "failure_modes": st.dictionaries(names, st.just("no_effect"), max_size=2),
        "field_data": st.fixed_dictionaries({}, optional={"policy": st.just("apply"), "confidence": st.just(0.9)}),
    },
)


@each_format
@seeded
@given(st.dictionaries(names, device_data, max_size=4))
@example({name: {"pfd": 0.1, "source": name, "labels": {"site": name}} for name in AWKWARD})
def test_devices_come_back_unchanged(format, register):
    assert canonical_json(devices(write_devices(register.items(), format))) == canonical_json(register)


@each_format
@seeded
@given(st.lists(documents, max_size=2, unique_by=lambda document: document["tag"]))
@example([{**REACTOR, "tag": tag} for tag in AWKWARD])
def test_sifs_come_back_unchanged(format, register):
    data, left_out = write_sifs(register, format)
    assert left_out == []
    assert canonical_json(sifs(data)) == canonical_json(register)


@each_format
def test_tags_shared_elements_and_switches_come_back(format):
    shared = {"voting": "series", "members": [{"same_as": "PSU"}, {"device": "valve"}]}
    subsystems = [
        {"tag": "PSU", "pfd": 1e-4, "architecture_route": "iec_61511", "trip_on_detected_failure": False},
        {"voting": "1oo2", "beta": 0.1, "tags": ["A, north", "B"], "each": shared},
    ]
    document = {**REACTOR, "cross_check": True, "subsystems": subsystems}
    assert sifs(write_sifs([document], format)[0], {"valve": {"lambda_du": 1e-6}}) == [document]


@each_format
def test_a_sif_that_rows_cannot_express_is_named(format):
    deep = {**REACTOR, "tag": "Deep", "subsystems": [{"voting": "series", "members": REACTOR["subsystems"]}]}
    data, left_out = write_sifs([deep, REACTOR], format)
    assert [tag for tag, _ in left_out] == ["Deep"]
    assert "group inside a channel" in left_out[0][1]
    assert rows_of(data, format)[-1][0].startswith("# Not exported: Deep")
    assert sifs(data) == [REACTOR]


def rows_of(data, format):
    if format == "csv":
        return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))
    return CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()


def test_text_that_begins_like_a_formula_stays_text():
    row = ["=1+1", "+1", "-1", "@A1", " =1", "{=1}", "<r><f>1</f></r>", -1.5, 0.1 + 0.2, True, None, 1]
    header = list("abcdefghijkl")
    guarded = ["'=1+1", "'+1", "'-1", "'@A1", "' =1", *row[5:7], "-1.5", "0.30000000000000004", "true", "", "1"]
    assert rows_of(write_table(header, [row], "csv"), "csv")[1] == guarded
    data = write_table(header, [row], "xlsx")
    assert rows_of(data, "xlsx")[1] == [*row[:-2], "", 1]
    assert b"<f" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


def test_what_a_workbook_cannot_hold_is_refused():
    assert "Export to CSV" in faults(write_table, ["a"], [["x" * 40_000]], "xlsx")["A2"]
    assert "csv or xlsx" in faults(write_table, ["a"], [], "ods")["format"]
