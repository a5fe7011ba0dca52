import unicodedata

import pytest

from sifproof.plant.tags import TagMatch, TagRules, final_owners, likenesses, match_tag, tag_key

TAGS = ["XV-101", "PT-007A", "20-LT-5", "PLC", "FÜ-3", "10004711"]
KNOWN = {tag_key(tag): [tag] for tag in TAGS}


@pytest.mark.parametrize("form", ["NFC", "NFD", "NFKC", "NFKD"])
def test_every_normal_form_matches(form):
    assert match_tag(unicodedata.normalize(form, "FÜ-3"), KNOWN, TagRules()) == TagMatch("FÜ-3")


@pytest.mark.parametrize(
    ("tag", "meant"),
    [
        *((tag, "XV-101") for tag in ("xv101", "XV 101", "XV-0101", "XV-1-01", "1000-U2-XV-101", "XV-101A")),
        ("XV-\u200b101", "XV-101"),
        ("PT-7A", "PT-007A"),
        ("PT-007", "PT-007A"),
        ("LT-5", "20-LT-5"),
        ("SITE-20-LT-5", "20-LT-5"),
        ("1000-PLC", "PLC"),
        ("000000000010004711", "10004711"),
    ],
)
def test_a_resembling_tag_is_never_matched_on_a_guess_nor_dismissed_by_a_pattern(tag, meant):
    assert match_tag(tag, KNOWN, TagRules(dismissed_patterns=["*"])) == TagMatch(resembles=(meant,))
    assert set(likenesses(tag)) & set(likenesses(meant))


@pytest.mark.parametrize("tag", ["XV-102", "XV-1011", "PT-007B", "30-LT-5", "P-101", "101", "-"])
def test_other_tags_are_unknown_until_dismissed(tag):
    assert match_tag(tag, KNOWN, TagRules(dismissed_patterns=["K-*"])) == TagMatch()
    assert match_tag(tag, KNOWN, TagRules(dismissed_patterns=["*"])).dismissed


@pytest.mark.parametrize(
    ("tag", "rules", "named"),
    [
        ("10-XV-101", TagRules(prefixes=["10-"]), "XV-101"),
        ("SITE-20-LT-5", TagRules(prefixes=["SITE-"]), "20-LT-5"),
        ("11-XV-101", TagRules(prefixes=["10-"]), None),
        ("10-xv101", TagRules(prefixes=["10-"]), None),
        ("site/xv101", TagRules(["SITE-"], ignore_case_and_separators=True), "XV-101"),
        ("XV-101A", TagRules(ignore_case_and_separators=True), None),
        ("PT-7A", TagRules(ignore_case_and_separators=True), None),
    ],
)
def test_a_rule_confirms_only_what_it_says(tag, rules, named):
    assert match_tag(tag, KNOWN, rules).names == named


def test_a_rule_that_leaves_two_confirms_neither():
    known = {"XV-101": ["XV-101"], "XV101": ["XV101"]}
    assert match_tag("xv 101", known, TagRules(ignore_case_and_separators=True)) == TagMatch(None, ("XV-101", "XV101"))


def test_one_tag_can_be_dismissed_to_the_letter_unless_it_is_equipment():
    rules = TagRules(dismissed_tags=["XV-101A", "XV-101"])
    assert [match_tag(tag, KNOWN, rules).dismissed for tag in ("XV-101A", "xv-101a", "XV-101")] == [True, False, False]


def test_an_alias_of_an_alias_names_the_last_owner_and_a_circle_names_nothing():
    assert final_owners({"A": "B", "B": "C", "X": "Y", "Y": "X", "S": "S"}) == {"A": "C", "B": "C"}
