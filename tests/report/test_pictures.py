import itertools
import math
import re

import pytest

from sifproof.report import Report
from tests.report.reading import SVG, labels, section
from tests.report.sifs import DEVICES, SIFS, element, sif, vote


def pictures(document, title):
    return section(Report.of(document, devices=DEVICES, cross_check=False), title)


def boxes(element, x=0.0, y=0.0):
    """The left, top, right and bottom of each box and frame."""
    for child in element:
        if child.tag == f"{SVG}g":
            right, down = map(float, re.findall(r"[-\d.]+", child.get("transform")))
            yield from boxes(child, x + right, y + down)
        elif child.tag == f"{SVG}rect":
            left, top, width, height = (float(child.get(key)) for key in ("x", "y", "width", "height"))
            yield child.get("rx") == "4", (x + left, y + top, x + left + width, y + top + height)


def test_the_diagram_marks_votes_common_cause_and_shared_elements():
    drawn = labels(pictures(SIFS["nested"], "Block diagram"))
    assert [label for label in drawn if "oo" in label] == ["2oo3", "1oo2", "1oo2", "1oo2D", "1oo2"]
    assert (drawn.count("CCF"), drawn.count("PSU-1"), drawn.count("shared")) == (5, 2, 2)


def test_many_copies_are_counted_and_unlike_channels_are_all_drawn():
    assert {"97 more alike", "99oo100", "Thermocouples 100"} <= set(labels(pictures(SIFS["wide"], "Block diagram")))
    assert {f"TE-{number}" for number in range(40)} <= set(labels(pictures(SIFS["tall"], "Block diagram")))


def test_deep_nesting_goes_on_in_details():
    drawn = labels(pictures(SIFS["deep"], "Block diagram"))
    assert {"see detail 1", *(f"E-{level}" for level in range(8))} <= set(drawn)


def _long_names(levels):
    pair = [element(f"{'Ż' * 150}{levels}{letter}") for letter in "AB"]
    inner = [_long_names(levels - 1)] if levels else []
    return vote("1oo2", element(f"{'弁' * 60}{levels}"), vote("series", *pair, *inner), beta=0.000123)


@pytest.mark.parametrize("document", [*(SIFS[name] for name in ("thirty", "deep", "polish")), sif(_long_names(3))])
def test_boxes_stay_on_the_page_and_clear_of_each_other(document):
    for picture in pictures(document, "Block diagram").iter(f"{SVG}svg"):
        drawn = list(boxes(picture))
        for _, (left, top, right, bottom) in drawn:
            assert 0 <= left < right <= float(picture.get("width"))
            assert 0 <= top < bottom <= float(picture.get("height"))
        for one, other in itertools.combinations([box for is_frame, box in drawn if not is_frame], 2):
            assert one[2] <= other[0] or other[2] <= one[0] or one[3] <= other[1] or other[3] <= one[1]


def test_the_curve_read_off_its_axes_is_the_closed_form():
    plot = pictures(sif(element(lambda_du=1e-6, lambda_dd=0), mrt=0), "PFD over the mission")
    at = {label.text.replace("\u00a0", " "): label for label in plot.iter(f"{SVG}text")}
    x0, x10 = (float(at[year].get("x")) for year in ("0", "10"))
    y2, y3 = (float(at[pfd].get("y")) - 4 for pfd in ("1E-02", "1E-03"))
    assert y2 < float(at["SIL 2"].get("y")) < y3
    curve = max((line.get("points").split() for line in plot.iter(f"{SVG}polyline")), key=len)
    read = [(10 * (x - x0) / (x10 - x0), 10 ** (-2 - (y - y2) / (y3 - y2))) for x, y in map(_point, curve)]
    between_tests = [(year % 1, pfd) for year, pfd in read if 0.1 < year % 1 < 0.99]
    assert len(between_tests) > 400
    for since_test, pfd in between_tests:
        assert pfd == pytest.approx(-math.expm1(-1e-6 * 8760 * since_test), rel=0.015)


def _point(text):
    return map(float, text.split(","))


def test_bars_are_in_proportion_and_the_largest_comes_first():
    chart = pictures(sif({"tag": "A", "pfd": 1e-3}, {"tag": "B", "pfd": 3e-3}), "Shares by subsystem")
    assert labels(chart) == ["B", "75.0 %", "A", "25.0 %"]
    whole, larger, _, smaller = (float(bar.get("width")) for bar in chart.iter(f"{SVG}rect"))
    assert [larger / whole, smaller / whole] == pytest.approx([0.75, 0.25], abs=1e-3)


@pytest.mark.parametrize("name", ["iec", "zero", "fixed_pfh"])
def test_there_is_no_plot_without_a_curve(name):
    assert labels(pictures(SIFS[name], "PFD over the mission")) == []
