import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from edge.errors import InputError
from edge.settings import parse_toml
from edge.site import Gate, Ground, Lane, load_site, site_from_table
from edge.site_writer import save_site, site_to_toml

WRITTEN = """\
# Outside the school.
Name = "high-street"   # as on the map
Frame-Size = [640, 360]
count_line = [[0, 200], [640, 200]]

# Towards town.
[[lanes]]
name = 1
left = [
    [200, 0],    # by the drain
    [200, 359],
]
right = [[100.0, 0], [100, 359]]

# Buses only.
[[lanes]]
name = "bus"
left = [[300, 0], [300, 359]]   # the kerb
right = [[200, 0], [200, 359]]

# Surveyed in May.
[ground]
pixels = [[100, 0], [200, 0], [200, 359], [100, 359]]
metres = [[0, 0], [3.5, 0], [3.5, 12], [0, 12]]

# Ours.
[council]
asset = 7

[tuning.fused]
least_evidence = 0.5   # wet road
"""


def read(text):
    return site_from_table(parse_toml(text, "test"), "test")


SITE = read(WRITTEN)


def lane(name, x):
    return Lane(name=name, left=((x + 50, 0), (x + 50, 359)), right=((x, 0), (x, 359)))


def test_an_unchanged_site_only_gains_its_version_and_mode():
    added = {"version = 1", 'mode = "road"'}
    lines = [line for line in site_to_toml(SITE, WRITTEN).splitlines() if line not in added]
    assert lines == WRITTEN.replace("name = 1", 'name = "1"').splitlines()


def test_a_moved_point_keeps_the_comment_beside_it():
    moved = replace(SITE.lanes[0], left=((210.5, 0), (200, 359)))
    assert "[210.5, 0],    # by the drain" in site_to_toml(
        replace(SITE, lanes=(moved, SITE.lanes[1])), WRITTEN
    )


def test_removing_tables_keeps_the_comments_of_the_others():
    text = site_to_toml(replace(SITE, lanes=SITE.lanes[1:], ground=None), WRITTEN)
    assert '# Buses only.\n[[lanes]]\nname = "bus"\nleft = [[300, 0], [300, 359]]   # the kerb' in text
    assert "# Ours.\n[council]\nasset = 7" in text
    assert "[ground]" not in text


def test_a_new_lane_does_not_come_between_a_comment_and_its_table():
    text = site_to_toml(replace(SITE, lanes=(*SITE.lanes, lane("3", 400))), WRITTEN)
    assert "# Surveyed in May.\n[ground]" in text


@given(
    names=st.lists(st.sampled_from(["1", "bus"]) | st.text(min_size=1, max_size=8), max_size=5, unique=True),
    grounded=st.booleans(),
    over=st.sampled_from(
        [
            WRITTEN,
            "# Only a comment",
            'lanes = [{name = "1", left = [[1, 2]]}]\nground.pixels = [[1, 2]]\n[council]\nasset = 7',
            '[[lanes]]\nname = "1"\n[council]\nasset = 7\n[[lanes]]\nname = "bus"\n',
        ]
    ),
)
def test_any_edit_is_read_back(names, grounded, over):
    ground = Ground(pixels=((0, 0), (90, 0), (90, 90), (0, 90)), metres=((0, 0), (3, 0), (3, 9), (0, 9)))
    site = replace(SITE, lanes=tuple(lane(name, 60 * n) for n, name in enumerate(names)), timezone="UTC")
    site = replace(site, ground=ground if grounded else None)
    if not names:
        site = replace(
            site, mode="aerial", metres_per_pixel=0.04125, gates=(Gate(name="n", line=((0, 0), (9, 9))),)
        )
    text = site_to_toml(site, over)
    assert read(text) == site
    assert parse_toml(text, "").get("council") == parse_toml(over, "").get("council")


def test_a_file_from_notepad_is_kept(tmp_path):
    path = tmp_path / "site.toml"
    path.write_bytes(WRITTEN.replace("\n", "\r\n").replace("Name ", "Name\xa0").encode("utf-16"))
    save_site(replace(SITE, name="Östra vägen"), path)
    assert load_site(path).name == "Östra vägen"
    assert "# as on the map" in path.read_text("utf-8")


def test_a_file_that_was_spoilt_meanwhile_is_left_alone(tmp_path):
    path = tmp_path / "site.toml"
    path.write_text("name = ")
    with pytest.raises(InputError, match="not valid TOML"):
        save_site(SITE, path)
    assert path.read_text() == "name = "
