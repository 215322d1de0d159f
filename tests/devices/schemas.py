"""The official schemas of VDA 5050."""

import json
from functools import cache

from jsonschema import Draft202012Validator


@cache
def _validator(shared, version, name):
    return Draft202012Validator(json.loads((shared / "standards/vda5050" / version / f"{name}.schema").read_text()))


def assert_valid(shared, topic: str, body: dict) -> None:
    _validator(shared, body["version"], topic.rpartition("/")[2]).validate(body)
