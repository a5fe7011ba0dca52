import copy
import json
import math

import pytest

import sifproof
from sifproof.identity import verification_id
from sifproof.report import Report
from sifproof.report.notation import decimal, percentage, scientific
from tests.report.reading import SVG, rows, section, text_of, tree
from tests.report.sifs import DEVICES, REACTOR, SIFS, element, sif


def report_of(document, **options):
    return Report.of(document, **{"devices": DEVICES, "cross_check": False, **options})


def said(report, title):
    return text_of(section(report, title))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("reactor", "Pass The SIF meets its target (SIL 2, RRF ≥ 300). The three limits allow SIL 2."),
        ("failing", "Fail The SIF does not meet its target (SIL 2). The three limits allow SIL 1."),
        ("incomplete", "Incomplete Data is missing, so the target (SIL 2) is not shown to be met."),
        ("incomplete", "allow at most SIL 3"),
        ("no_target", "No target The document states no target"),
        ("nearly_failed", "The three limits allow no SIL."),
    ],
)
def test_the_verdict_is_in_words(name, words):
    assert words in said(report_of(SIFS[name]), "Verdict")


def test_a_missed_rrf_is_a_missed_limit_even_in_the_right_band():
    report = report_of(sif({"tag": "PLC", "pfd": 5e-3}, target={"sil": 2, "rrf": 400}))
    assert "PFDavg 5.00E-03" in said(report, "Verdict")
    assert "Margin 0.500 × Below 1" in said(report, "Verdict")
    assert "Failure measure SIL 2 Misses the target." in said(report, "The three limits")
    assert "Architecture Not assessed" in said(report, "The three limits")


def test_high_demand_shows_pfh_first():
    report = report_of(SIFS["fixed_pfh"])
    assert "PFH 2.00E-09 /h Mean rate of dangerous failure PFDavg – Not computed" in said(report, "Verdict")
    assert rows(section(report, "Shares by subsystem"))[0][2] == "PFH (/h)"


def test_a_stored_result_is_shown_as_it_stands():
    stored = sifproof.verify(REACTOR) | {"pfd_avg": 7.77e-4, "engine_version": "0"}
    before = copy.deepcopy(stored)
    report = Report.of(REACTOR, result=stored, notes=[("SIF revision", "12")])
    assert "PFDavg 7.77E-04" in said(report, "Verdict")
    assert f"SIF revision 12 Engine version 0 Input hash (SHA-256) {verification_id(REACTOR, None, '0')}" in said(
        report, "Basis"
    )
    assert "was not kept with the result" in said(report, "PFD over the mission")
    assert ["cutset/exact", "7.77E-04", "this report"] in [row[:3] for row in rows(section(report, "Cross-check"))]
    assert "The result is from engine version 0" in said(report, "Cross-check")
    assert stored == before


def test_the_result_of_another_document_is_refused():
    with pytest.raises(sifproof.InvalidInput, match="another document"):
        Report.of(SIFS["failing"], result=sifproof.verify(REACTOR))


def test_a_bad_document_is_refused():
    with pytest.raises(sifproof.InvalidInput, match="mission_time"):
        Report.of('{"tag": "SIF-1", "subsystems": [{"lambda_du": 1e-7}]}')


def test_the_figures_of_other_engines_are_shown():
    extras = {
        "confidence_interval": [3.1e-4, 4.2e-4],
        "simulation": {"seed": 7, "histories": 5000},
        "pfad": 2.5e-3,
        "manifested_availability": 0.99987,
        "accident_frequency": 4.4e-9,
        "unreliability": 0.125,
    }
    figures = said(report_of(REACTOR, result=sifproof.verify(REACTOR) | extras), "PFD over the mission")
    for words in ["3.10E-04 to 4.20E-04", "(PFaD) 2.50E-03", "99.99 %", "frequency 4.40E-09 /h", "mission 1.25E-01"]:
        assert words in figures
    assert "5000, from the seed 7" in figures


def test_a_pfh_of_zero_is_explained_where_the_function_never_works():
    document = sif({"pfd": 1, "pfh": 1e-3}, mode="high_demand", trip_on_detected_failure=False)
    assert "PFH 0 /h Without meaning: the function is never working" in said(report_of(document), "Verdict")


def test_a_cross_check_that_disagrees_is_flagged_on_the_first_page():
    # λT/2 is 1.003e-2, which is SIL 1, and the exact mean 1 − (1 − exp(−λT))/λT is 0.996e-2, which is SIL 2.
    document = sif(element("XV-1", lambda_du=2.29e-6, lambda_dd=0), mrt=0)
    report = Report.of(document)
    compared = {row[0]: row[1:4] for row in rows(section(report, "Cross-check"))}
    assert compared["cutset/exact"] == ["9.96E-03", "this report", "SIL 2"]
    assert compared["rbd/simplified"] == ["1.003E-02", "+0.67 %", "SIL 1"]
    assert "do not agree" in said(report, "Cross-check")
    assert "engine version" not in said(report, "Cross-check")
    assert "before relying on this verdict" in said(report, "What limits the SIF")
    assert "different SIL bands" in said(report, "Warnings and assumptions")
    assert "leaves out the cross-check" in said(report_of(document), "Cross-check")


def test_a_results_own_cross_check_is_always_shown():
    assert "same SIL band" in said(report_of({**SIFS["failing"], "cross_check": True}), "Cross-check")


def test_inputs_stand_as_written_and_as_used():
    listed = rows(section(report_of(REACTOR), "Inputs"))
    for entry in [
        "Mission time: 15 y (131400 h)",
        "λDU, dangerous undetected: 90 FIT",
        "Common cause β: 0.02 (3 % after scaling)",
        "Partial test interval: 3 months",
        "Source: Not stated",
    ]:
        assert any(entry in row[-1] for row in listed)
    for row in [
        ["Logic", "1.00E-08", "9.90E-07", "0", "0", "99.0 %", "B", "3"],
        ["XV-101B", "8760", "4380", "95 %", "0", "100 %", "2190, 60 %", "8", "8"],
    ]:
        assert row in listed


def test_only_the_devices_in_use_are_listed_with_their_source():
    inputs = section(report_of(SIFS["nested"]), "Inputs")
    assert "Source: Made-up certificate 17" in text_of(inputs)
    assert "λDU, dangerous undetected: 750 FIT" in text_of(inputs)
    assert "Never cited" not in text_of(inputs)


def leaves(value):
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from leaves(part)
    else:
        yield " ".join(value.split()) if isinstance(value, str) else json.dumps(value)


@pytest.mark.parametrize("name", SIFS)
def test_no_input_is_left_out_and_no_gap_shows_through(name):
    report = report_of(SIFS[name])
    inputs = said(report, "Inputs")
    assert [leaf for leaf in leaves(SIFS[name]) if leaf not in inputs] == []
    assert not {"None", "nan", "NAN", "inf", "INF"} & set(text_of(tree(report)).split())
    assert text_of(tree(report)).count("is not certified") == 1
    for line in tree(report).iter(f"{SVG}polyline"):
        assert all(math.isfinite(float(number)) for number in line.get("points").replace(",", " ").split())


def test_the_order_of_keys_does_not_change_the_report():
    assert report_of(json.dumps(REACTOR, sort_keys=True)).html() == report_of(REACTOR).html()


def test_a_shared_element_has_one_row_with_its_whole_share():
    report = report_of(sif({"tag": "PSU", "pfd": 1e-3}, {"name": "Again", "same_as": "PSU"}))
    assert [row[:3] for row in rows(section(report, "Importance of the elements"))[1:]] == [
        ["PSU", "1.00E-03", "100 %"]
    ]


@pytest.mark.parametrize(
    ("write", "value", "text"),
    [
        (scientific, 3.604e-4, "3.60E-04"),
        (scientific, 1e-3, "1.00E-03"),
        (scientific, 9.9996e-4, "9.9996E-04"),
        (scientific, 5e-324, "4.94E-324"),
        (decimal, 0.99996, "0.99996"),
        (decimal, 1 - 1e-16, "1.00"),
        (decimal, 999.96, "999.96"),
        (decimal, 2774.3, "2 774"),
        (percentage, 0.8997, "89.97 %"),
        (percentage, 0.9, "90.0 %"),
    ],
)
def test_rounding_never_carries_a_figure_onto_a_limit(write, value, text):
    assert write(value).replace("\u00a0", " ") == text


def test_the_causes_and_the_claims_of_a_design():
    members = [
        {"lambda_du": rate, "lambda_dd": 1e-7, "useful_life": "8 y", "response_time": "2 s"} for rate in (1e-7, 2e-7)
    ]
    vote = {
        "name": "Pair",
        "voting": "1oo2",
        "beta": 0.1,
        "members": members,
        "independence": "A <b>float</b> and a radar",
    }
    more = {"overhaul": {"interval": "5 y"}, "process_safety_time": "30 s", "trip_on_detected_failure": False}
    report = report_of(sif(vote, members[0] | {"tag": "PLC"}, mode="high_demand", **more))
    claimed = rows(section(report, "Standards and claims"))
    for row in (
        ["Pair", "A <b>float</b> and a radar"],
        ["PLC", "5.00 y", "5.00 y", "8.00 y"],
        ["PLC", "–", "No: no trip"],
    ):
        assert row in claimed
    assert "IEC 61508-2:2010" in said(report, "Standards and claims")
    assert "Response time 4 s Process safety time 30 s" in said(report, "Standards and claims")
    assert "Detected failures" in said(report, "Causes of PFH")


def test_a_result_stored_without_causes_still_has_its_report():
    stored = {key: value for key, value in sifproof.verify(REACTOR).items() if "cause" not in key}
    assert "does not divide" in said(report_of(REACTOR, result=stored), "Causes of PFDavg")


def test_an_elements_own_beta_is_shown_as_it_is_used():
    channel = {"voting": "series", "members": [{"lambda_du": 1e-7, "beta": 0.02}, {"lambda_du": 2e-7}]}
    report = report_of(sif({"voting": "2oo3", "beta": 0.1, "beta_scaling": "iec", "each": channel}))
    assert "β 3–15 %" in said(report, "Block diagram")
    assert "Common cause β: 0.02 (3 % after scaling)" in said(report, "Inputs")


def test_requirements_are_printed_and_only_web_addresses_are_links():
    stated = {
        "hazard": "Overpressure",
        "specification": "https://docs.example/srs?a=1&b=2",
        "risk_study": "javascript:x",
    }
    report = report_of(REACTOR | {"requirements": stated})
    assert "Hazard Overpressure Safe state Not stated" in said(report, "Requirements")
    assert [link.get("href") for link in section(report, "Requirements").iter("a")] == [stated["specification"]]


def test_rates_without_a_source_are_warned_of():
    report = report_of(sif({"tag": "BARE", "lambda_du": 1e-7}, {"tag": "CITED", "lambda_du": 1e-7, "source": "A book"}))
    assert "The failure data of BARE has no source" in said(report, "Warnings and assumptions")
