"""The schemas and the manual say what the reader does."""

import json
import re

import pytest
from jsonschema import Draft202012Validator

from railspec.formats import InputError, plan_from_json, plan_to_json, problem_from_json, problem_to_json
from railspec.formats.key_reference import key_reference
from railspec.formats.schema import FILES, FOLDER, schema_of
from tests.formats.samples import EVERY_KEY, GONE, changed, places_in
from tests.shared import ROOT, shared

VALIDATORS = {name: Draft202012Validator(schema_of(name)) for name in FILES}


def key_paths(name):
    """Every key of a schema, as a path. A map's own keys are maintenance types."""
    schema = schema_of(name)

    def below(shape, path):
        shape = shape.get("anyOf", [shape])[0]
        if "$ref" in shape:
            shape = schema["$defs"][shape["$ref"].rpartition("/")[2]]
        if "items" in shape:
            yield from below(shape["items"], f"{path}[]")
        if isinstance(shape.get("additionalProperties"), dict):
            yield from below(shape["additionalProperties"], f"{path}.TYPE")
        for key, inner in shape.get("properties", {}).items():
            yield (own := f"{path}.{key}".lstrip(".")), key in shape["required"]
            yield from below(inner, own)

    return dict(below(schema, ""))


@pytest.mark.parametrize("name", FILES)
def test_the_stored_schema_is_the_generated_one(name):
    stored = json.loads((FOLDER / f"{name}.schema.json").read_text())
    assert stored == schema_of(name), "run: python -m railspec.formats.schema"
    Draft202012Validator.check_schema(stored)


@pytest.mark.parametrize("name", FILES)
def test_every_object_and_key_has_a_description(name):
    schema = schema_of(name)
    records = {name: schema, **schema["$defs"]}
    keys = {f"{own}.{key}": shape for own in records for key, shape in records[own]["properties"].items()}
    bare = [place for place, shape in (records | keys).items() if not shape["description"].endswith(".")]
    assert bare == [], "describe these in formats/key_meanings.json"


def test_the_stored_key_reference_is_the_generated_one():
    stored = (ROOT / "docs/reference/keys.md").read_text(encoding="utf-8")
    assert stored == key_reference(), "run: python -m railspec.formats.key_reference > docs/reference/keys.md"


@pytest.mark.parametrize("name", FILES)
def test_the_links_of_the_key_reference_lead_to_exactly_the_keys_and_which_are_required(name):
    sections = {part.partition("\n")[0]: part for part in re.split(r"\n#+ ", key_reference())}

    def below(title, path):
        for key, value, default in re.findall(r"(?m)^\| `(\w+)` \| ([^|]+) \| ([^|]+) \|", sections[title]):
            yield path + key, default == "required"
            step = "[]" if value.startswith("list") else ".TYPE" if value.startswith("object") else ""
            for inner in re.findall(r"\[(.+)\]", value):
                yield from below(inner, f"{path}{key}{step}.")

    assert dict(below(f"The {name.replace('-', ' ')} file", "")) == key_paths(name)


def test_the_sample_uses_every_key():
    def spelt(place):
        steps = "".join("[]" if isinstance(step, int) else f".{step}" for step in place)
        return steps[1:].replace(".check", ".TYPE")

    assert set(key_paths("problem")) <= set(map(spelt, places_in(EVERY_KEY)))


def test_the_cases_fit_the_schemas_as_given_and_as_written():
    for path in sorted(shared("cases").glob("case-*.json")):
        case = json.loads(path.read_text())
        problem = problem_from_json(case["problem"])
        for document in (case["problem"], problem_to_json(problem)):
            VALIDATORS["problem"].validate(document)
        for entry in case["plans"]:
            for document in (entry["plan"], plan_to_json(plan_from_json(entry["plan"], problem), problem)):
                VALIDATORS["plan"].validate(document)


def test_the_example_regime_fits_its_schema():
    regime = json.loads((ROOT / "examples/regime.json").read_text())
    VALIDATORS["regime"].validate(regime)
    assert not VALIDATORS["regime"].is_valid(regime | {"wear": {"up_to_percent": 101}})


def test_the_other_files_fit_their_schemas(railspec, tmp_path):
    pages = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    texts = re.findall(r'(?s)```json\n(\{\s*"format".*?)```', pages)
    texts.append((ROOT / "examples/events.json").read_text())
    texts.append(railspec("rotate", ROOT / "examples/regional.json", "--gap", 50, "--json")[1])
    names = {format_name: name for name, (format_name, _) in FILES.items()}
    documents = [json.loads(text) for text in texts]
    for document in documents:
        VALIDATORS[names[document["format"]]].validate(document)
    assert {names[document["format"]] for document in documents} >= FILES.keys() - {"problem", "plan"}


@pytest.mark.parametrize("value", [GONE, None, -1])
def test_schema_and_reader_agree_on_the_shape_of_every_key(value):
    for place in places_in(EVERY_KEY):
        document = changed(".".join(map(str, place)), value, base=EVERY_KEY)
        shape = {"properties": {place[0]: schema_of_key(place[0])}, "required": REQUIRED}
        fits = VALIDATORS["problem"].evolve(schema=shape).is_valid(document)
        try:
            problem_from_json(document)
            rules = set()
        except InputError as error:
            rules = {fault.rule for fault in error.faults}
        assert rules if not fits else not rules & {"format", "key", "value", "quantity"}, place


REQUIRED = VALIDATORS["problem"].schema["required"]


def schema_of_key(key):
    """Validating only the key that was changed keeps the test quick."""
    return VALIDATORS["problem"].schema["properties"][key]
