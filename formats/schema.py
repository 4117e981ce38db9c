"""JSON Schemas, derived from the same fields that the reader and the writer follow.

``key_meanings.json`` gives the descriptions: for each class, what it is `about`, and its `keys` in the order
in which a reader should meet them. ``python -m railspec.formats.schema`` rewrites the copies in
``formats/schemas/``.
"""

import json
from collections.abc import Mapping
from enum import Enum
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

import attrs

from railspec.domain.axioms import Whole
from railspec.domain.certificate import Certificate
from railspec.domain.events import Events
from railspec.formats.allocation_file import DEMAND_FORMAT
from railspec.formats.certificate_file import CERTIFICATE_FORMAT
from railspec.formats.events_file import EVENTS_FORMAT
from railspec.formats.gtfs.regime import REGIME_FORMAT, Regime
from railspec.formats.keys import Key, flat_keys_of, unit_of
from railspec.formats.plan_file import PLAN_FORMAT, PlanFile
from railspec.formats.problem_file import PROBLEM_FORMAT
from railspec.formats.quantities import CLOCK_PATTERN, TIME_PATTERN
from railspec.formats.rotation_files import OPTIONS_FORMAT, ROTATION_FORMAT, RotationFile
from railspec.planning.allocation import Demand
from railspec.planning.problem import Problem
from railspec.planning.rotation import RotationOptions

FOLDER = Path(__file__).with_name("schemas")
MEANINGS = json.loads(Path(__file__).with_name("key_meanings.json").read_text(encoding="utf-8"))
FILES = {
    "problem": (PROBLEM_FORMAT, Problem),
    "plan": (PLAN_FORMAT, PlanFile),
    "certificate": (CERTIFICATE_FORMAT, Certificate),
    "regime": (REGIME_FORMAT, Regime),
    "demand": (DEMAND_FORMAT, Demand),
    "events": (EVENTS_FORMAT, Events),
    "rotation-options": (OPTIONS_FORMAT, RotationOptions),
    "rotation": (ROTATION_FORMAT, RotationFile),
}

Schema = dict[str, Any]


def schema_of(file: str) -> Schema:
    """The schema of one of `FILES`. It gives a file's shape; the axioms are the reader's to check."""
    name, cls = FILES[file]
    definitions: Schema = {}
    body = _record(cls, definitions)
    marker = {"description": "The format of the file, and its version.", "const": name}
    body["properties"] = {"format": marker, **body["properties"]}
    body["required"] = ["format", *body["required"]]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": name,
        **body,
        "$defs": definitions,
    }


def _record(cls: type, definitions: Schema) -> Schema:
    keys = flat_keys_of(cls)
    meanings = MEANINGS.get(cls.__name__, {"about": "", "keys": {}})
    usual = MEANINGS.get(cls.__name__.removesuffix("Entry"), meanings)["keys"]  # as in a problem
    described = usual | meanings["keys"]
    return {
        "description": meanings["about"],
        "type": "object",
        "properties": {
            name: {"description": described.get(name, ""), **_value(keys[name], definitions)}
            for name in {**meanings["keys"], **keys}
        },
        "required": [key.name for key in keys.values() if key.required],
        "additionalProperties": False,
    }


def _value(key: Key, definitions: Schema) -> Schema:
    """A default is stated only where a file would spell it as the code does."""
    shape = _shape(key.kind, definitions) | ({"minItems": 1} if key.may_be_single else {})
    is_plain = type(key.default) in (bool, int, float, str)
    is_converted = unit_of(key.kind) in ("instant", "clock", "metres")
    default = {"default": key.default} if is_plain and not is_converted else {}
    return ({"anyOf": [shape, {"type": "null"}]} if key.nullable else shape) | default


def _shape(kind: Any, definitions: Schema) -> Schema:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is tuple:
        length = {} if parts[-1] is Ellipsis else {"minItems": len(parts), "maxItems": len(parts)}
        return {"type": "array", "items": _shape(parts[0], definitions), **length}
    if origin is Mapping:
        return {"type": "object", "additionalProperties": _shape(parts[1], definitions)}
    if origin is Annotated:
        return _quantity(parts[1])
    if attrs.has(kind):
        definitions[kind.__name__] = _record(kind, definitions)
        return {"$ref": f"#/$defs/{kind.__name__}"}
    if issubclass(kind, Enum):
        return {"enum": [member.value for member in kind]}
    return {"type": {str: "string", bool: "boolean", int: "integer", float: "number"}[kind]}


def _quantity(whole: Whole) -> Schema:
    if whole.unit in ("instant", "clock"):
        return {"type": "string", "pattern": TIME_PATTERN if whole.unit == "instant" else CLOCK_PATTERN}
    if whole.unit == "metres":
        return {"type": "number", "minimum": whole.least // 1000, "maximum": whole.most // 1000}
    return {"type": "integer", "minimum": whole.least, "maximum": whole.most}


if __name__ == "__main__":
    for each in FILES:
        (FOLDER / f"{each}.schema.json").write_text(json.dumps(schema_of(each), indent=1) + "\n")
