"""docs/messages.schema.json is made from the structs. Run this module to write it anew."""

import json
from pathlib import Path

import jsonschema
import msgspec
import pytest

from edge.messages import Message, Resend, Status, encode
from tests.support.boards import vehicles

DOCS = Path(__file__).parents[2] / "docs"
FILE = DOCS / "messages.schema.json"


def schema():
    (message, *_), definitions = msgspec.json.schema_components([Message, Status, Resend])
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A roadedge message; Status and Resend are under $defs",
        **message,
        "$defs": definitions,
    }


def test_the_published_schema_is_that_of_the_structs():
    published, current = json.loads(FILE.read_text())["$defs"], json.loads(json.dumps(schema()))["$defs"]
    assert published.keys() == current.keys()
    for name, definition in current.items():
        assert published[name]["properties"] == definition["properties"], (
            "run python -m tests.device.test_schema"
        )
        assert set(published[name]["required"]) == set(definition["required"])


def test_the_manual_names_every_field():
    manual = (DOCS / "messages.md").read_text()
    fields = {field for definition in schema()["$defs"].values() for field in definition["properties"]}
    assert [field for field in fields if f"`{field}`" not in manual] == []


@pytest.mark.parametrize("fault", [{"seq": 0}, {"class": "tank"}, {"speed_kmh": -1}, {"type": "person"}])
def test_the_schema_refuses_a_wrong_message(fault):
    good = json.loads(encode(vehicles(1)[0])) | {"stream": "a", "seq": 1}
    validator = jsonschema.Draft202012Validator(json.loads(FILE.read_text()))
    assert validator.is_valid(good)
    assert not validator.is_valid(good | fault)


if __name__ == "__main__":
    FILE.write_text(json.dumps(schema(), indent=1) + "\n")
