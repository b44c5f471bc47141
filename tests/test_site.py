import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.errors import InputError
from edge.site import load_site, site_from_table
from edge.site_writer import site_to_table

SITE = """\
name = "a40-west"
mode = "road"
frame_size = [640, 360]
count_line = [[115, 285], [440, 285]]

[[lanes]]
name = "1"
left = [[263, 167], [252, 201], [214, 358]]
right = [[220, 167], [190, 201], [73, 358]]

[ground]
pixels = [[230, 290], [329, 287], [251, 204], [311, 204]]
metres = [[0.0, 0.0], [3.66, 0.0], [0.0, 24.4], [3.66, 24.4]]
"""


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("site") / "site.toml"

    def load(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return load_site(path)

    return load


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings_make_no_difference(load, encoding, ending):
    assert load(SITE.replace("\n", ending), encoding) == load(SITE)


def test_letter_case_and_a_bare_lane_number_make_no_difference(load):
    typed = (
        SITE.replace("frame_size", "Frame-Size").replace('"road"', '"Road"').replace('name = "1"', "NAME = 1")
    )
    assert load(typed) == load(SITE)


def test_no_break_spaces_from_a_web_page_count_as_spaces_outside_quotes(load):
    assert load(SITE.replace(" ", "\u00a0")) == load(SITE)
    assert load(SITE.replace("a40-", "a40\u00a0")).name == "a40\u00a0west"


def test_a_table_of_the_users_own_is_passed_over(load):
    assert load(SITE + "[notes]\npole = 17\n") == load(SITE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("count_line", "count_lin", "unknown key 'count_lin'. Did you mean 'count_line'?"),
        ("left", "lft", "unknown key 'lft' in lanes #1. Did you mean 'left'?"),
        ("[ground]", "[grond]", "Did you mean 'ground'?"),
        ('"road"', '"raod"', "Did you mean 'road'?"),
        ('name = "a40-west"', "", "Missing key `name`"),
        ("[640, 360]", '"640x360"', "frame_size: Expected a list"),
        ("[[115, 285], [440, 285]]", "[[400, 285], [440, 285]]", "lane '1': the count_line misses it"),
        ("[[115, 285], [440, 285]]", "[[115, 100], [440, 100]]", "lane '1': the count_line misses it"),
        ("[[115, 285], [440, 285]]", "[[115, 285], [115, 285]]", "the same point"),
        ("[73, 358]", "[300, 358]", "boundaries cross"),
        ("[[220, 167], [190, 201], [73, 358]]", "[[73, 358], [220, 167]]", "run opposite ways"),
        ("[251, 204], [311, 204]", "[280, 288.5], [311, 287.5]", "collinear"),
        ("[0.0, 24.4], [3.66, 24.4]", "[0.0, 24.4], [0.0, 30]", "collinear"),
        ("[0.0, 24.4], [3.66, 24.4]", "[3.66, 24.4], [0.0, 24.4]", "different orders"),
        ("[252, 201]", "[nan, 201]", "lanes #1.left #2 #1"),
        ('"a40-west"', "\u201ca40-west\u201d", "straight quotes"),
        ("mode =", 'timezone = "Europe/Londn"\nmode =', "'Europe/London'"),
        ("mode =", "version = 2\nmode =", "Upgrade roadedge"),
        ('"road"', '"people"', "needs 'person_size'"),
    ],
)
def test_a_mistake_is_named(load, old, new, message):
    with pytest.raises(InputError, match=r"site\.toml: .*" + re.escape(message)):
        load(SITE.replace(old, new))


def test_a_legacy_code_page_is_not_guessed(load):
    with pytest.raises(InputError, match="line 1 is not UTF-8"):
        load(SITE.replace("a40-west", "Köln"), "cp1252")


@given(st.integers(0, len(SITE)), st.integers(0, 12), st.text("[]\"'=,.-e019\n{}x", max_size=4))
def test_no_damage_gives_anything_but_a_site_or_a_message(load, at, cut, typed):
    try:
        site = load(SITE[:at] + typed + SITE[at + cut :])
    except InputError as error:
        assert "site.toml" in str(error)
    else:
        assert site_from_table(site_to_table(site), "copy").name == site.name


def test_ground_points_give_metres_at_any_size(load):
    ground = load(SITE).scaled_to((1280, 720)).ground
    assert ground.to_metres([622, 408]) == pytest.approx([3.66, 24.4])


def test_a_picture_of_another_shape_is_refused(load):
    load(SITE).check_shape((1920, 1088), "clip.mp4")
    with pytest.raises(InputError, match=r"640×480.*frame_size"):
        load(SITE).check_shape((640, 480), "clip.mp4")
