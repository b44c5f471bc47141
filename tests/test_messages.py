import pytest
from hypothesis import given
from hypothesis import strategies as st

from edge.messages import format_time, parse_time, split_topic, topic


def test_time_is_utc_to_the_millisecond():
    assert format_time(1_797_846_188_120) == "2026-12-21T09:43:08.120Z"
    assert parse_time("2026-12-21T10:43:08.12+01:00") == 1_797_846_188_120


@pytest.mark.parametrize("text", ["2026-12-21T09:43:08", "yesterday", ""])
def test_a_time_without_a_zone_is_refused(text):
    with pytest.raises(ValueError, match="time"):
        parse_time(text)


@given(st.text("a/+#% \x00é$", min_size=1))
def test_any_site_name_stays_one_level_of_a_topic(name):
    assert split_topic(topic(name, "events")) == (name, "events")
    assert not set(topic(name, "events")) & set("+#\x00")
