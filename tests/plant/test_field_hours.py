"""Hours and failures through the revisions of SIFs. Times are hours since 1970, when the SIFs were commissioned."""

import math
import random
from collections import Counter, defaultdict
from datetime import UTC, datetime

import pytest

from sifproof.plant import Record
from sifproof.plant.field_hours import Installation, Ledger, conflicts_of
from sifproof.plant.field_tally import Equipment, device_hours, tallies_of
from sifproof.plant.places import former_tags, places_of
from tests.plant.histories import seeds

HOUR = 3600
DEVICES = {"old": {"lambda_du": 1e-6}, "new": {"lambda_du": 1e-6}}


def places(elements):
    return places_of({"subsystems": [{"tag": tag, "device": device} for tag, device in elements.items()]})


class Plant:
    def __init__(self):
        self.ledger, self.places, self.failures = Ledger([]), {}, defaultdict(list)

    def revise(self, sif, elements, now):
        """No elements stand for a retirement."""
        self.ledger.revise(sif, self.places.get(sif), places(elements), 0.0 if elements else None, now * HOUR)
        self.places[sif] = places(elements) or self.places[sif]

    def fail(self, tag, hours):
        at = datetime.fromtimestamp(hours * HOUR, UTC)
        self.failures[tag].append(Record(f"{tag} {hours}", "failure", tag, at, at, None, None, "dangerous_undetected"))

    def placements(self, tag):
        return [one for own in self.ledger.of_sif.values() for one in own if one.key == tag]

    def tallies(self, now, stated=None, devices=DEVICES):
        for tag in {one.key for own in self.ledger.of_sif.values() for one in own}:
            covers = frozenset(d for one in self.placements(tag) if one.until is None for d in one.devices)
            piece = Equipment(self.placements(tag), stated, covers, self.failures[tag])
            yield from tallies_of(piece, devices, now * HOUR).items()

    def counts(self, now, **more):
        total = defaultdict(Counter)
        for device, tally in self.tallies(now, **more):
            total[device].update(tally.counts)
        return total

    def hours(self, now, **more):
        total = self.counts(now, **more)
        return tuple(device_hours(total[device], now * HOUR) for device in DEVICES)

    def counted(self, now):
        return {(device, name) for device, tally in self.tallies(now) for name in tally.records}


@pytest.fixture
def plant():
    plant = Plant()
    plant.revise("SIF", {"A": "old"}, 1000)
    return plant


@pytest.mark.parametrize("seed", seeds(60, 1500))
def test_no_sequence_of_revisions_adds_past_hours_or_drops_a_failure(seed):
    draw, plant, tags = random.Random(seed), Plant(), list("ABCDEF")
    for sif in "XYZ":
        plant.revise(sif, dict.fromkeys(draw.sample(tags[:4], 2), "old"), 1000)
    for now in range(1100, 3000, 100):
        plant.fail(draw.choice(tags), draw.randrange(now))
        hours, counted = plant.hours(now), plant.counted(now)
        elements = {tag: draw.choice(["old", "old", "new"]) for tag in draw.sample(tags, draw.randrange(4))}
        plant.revise(draw.choice("XYZ"), elements, now)
        assert plant.hours(now) == hours
        assert plant.counted(now) >= counted


def test_a_shared_tag_counts_once_from_commissioning(plant):
    plant.revise("other", {"A": "old"}, 1500)
    assert plant.hours(2000) == (2000, 0)


def test_a_corrected_tag_continues_its_place(plant):
    plant.revise("SIF", {"B": "old"}, 1500)
    plant.fail("A", 500)
    plant.fail("B", 600)
    assert (plant.hours(2000), plant.counted(2000)) == ((2000, 0), {("old", "A 500"), ("old", "B 600")})


@pytest.mark.parametrize("tag", ["A", "B"])
def test_another_type_counts_from_its_revision(plant, tag):
    plant.revise("SIF", {tag: "new"}, 1500)
    plant.fail(tag, 500)
    plant.fail(tag, 1600)
    assert (plant.hours(2000), plant.counted(2000)) == ((1500, 500), {("old", f"{tag} 500"), ("new", f"{tag} 1600")})


@pytest.mark.parametrize("sif", ["SIF", "renamed"])
def test_the_time_of_a_retirement_never_counts(plant, sif):
    plant.revise("SIF", {}, 1200)
    plant.revise(sif, {"A": "old"}, 1700)
    assert plant.hours(2000) == (1500, 0)


def test_a_conflict_is_listed_and_gives_neither_type_hours(plant):
    plant.revise("other", {"A": "new"}, 1500)
    assert plant.hours(2000) == (1500, 0)
    assert conflicts_of(plant.placements("A"), None, 2000 * HOUR) == ["It is new in other, and old in SIF."]


def test_installations_override_and_a_failure_outside_them_outlasts_a_retirement(plant):
    stated = [Installation("new", 300 * HOUR, math.inf)]
    plant.fail("A", 100)
    plant.revise("SIF", {}, 2000)
    assert plant.hours(2000, stated=stated) == (0, 1700)
    assert plant.counts(2000, stated=stated)["new"]["unplaced"] == 1


def test_hours_count_from_observed_since_and_earlier_failures_still_count(plant):
    devices = {"old": DEVICES["old"] | {"field_data": {"observed_since": "1970-01-11"}}}
    plant.fail("A", 100)
    assert plant.hours(2000, devices=devices) == (1760, 0)
    assert plant.counts(2000, devices=devices)["old"]["failures"] == 1


def test_a_future_failure_counts_when_its_time_comes(plant):
    plant.fail("A", 2500)
    ((_, tally),) = plant.tallies(2000)
    assert (tally.records, tally.counts["future"], tally.holds_until) == ([], 1, 2500 * HOUR)
    assert plant.counted(2500) == {("old", "A 2500")}


def test_a_former_tag_follows_its_place():
    first, second, third = (
        places({"A": "old", "P": "new"}),
        places({"B": "old", "P": "new"}),
        places({"P": "new", "C": "old"}),
    )
    former = former_tags(second, third, former_tags(first, second, {}, 1), 2)
    assert former == {"A": ("1", 1), "B": ("1", 2)}


def test_an_installation_without_an_end_gains_no_hours_while_its_tag_is_retired(plant):
    stated = [Installation("old", 300 * HOUR, math.inf)]
    plant.revise("SIF", {}, 1200)
    assert plant.hours(1700, stated=stated) == (900, 0)
    plant.revise("SIF", {"A": "old"}, 1700)
    assert plant.hours(2000, stated=stated) == (1200, 0)
