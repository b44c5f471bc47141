"""Instructions repeat under emulation, so a rise in cost can fail the build where a timing could not."""

import json
from pathlib import Path

import pytest

from benchmarks.instructions import instructions_a_frame
from benchmarks.workload import road

RECORD = Path(__file__).with_name("instructions.json")


def test_no_method_takes_a_tenth_more_instructions_than_recorded():
    recorded = json.loads(RECORD.read_text())
    counted = instructions_a_frame(road(12), list(recorded))
    # A fall fails too, so that the record follows it and the gain cannot be lost unseen.
    assert counted == pytest.approx(recorded, rel=0.1), (
        f"if the change is meant, put {counted} in {RECORD.name}"
    )
