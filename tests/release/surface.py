"""What railspec offers to programs, scripts and files, described as data that `compare` can hold it to."""

import dis
import inspect
import pkgutil
from collections.abc import Mapping
from contextlib import suppress
from enum import Enum
from importlib import import_module
from typing import Annotated, get_args, get_origin, get_type_hints

import attrs
import typer

from railspec.cli.main import app
from railspec.formats.schema import FILES, schema_of
from railspec.solvers import load_solver, solver_names
from tests.release.compare import DEMANDS, LEAST, MOST, OFFERS

OPERATORS = {
    "__bool__",
    "__call__",
    "__contains__",
    "__getitem__",
    "__iter__",
    "__len__",
    "__add__",
    "__lt__",
}
TAKES = {int: ["a whole number"], float: ["a whole number", "a fraction"], str: ["text"]}
ANY_NAME = "*"
"""In the shape of a file, the keys of a map."""


def public_names(package):
    """``module:name`` for everything in an `__all__` below the folder of the installed package."""
    for file in sorted(package.rglob("*.py")):
        if "__all__" in file.read_text(encoding="utf-8"):
            module = ".".join(file.relative_to(package.parent).with_suffix("").parts).removesuffix(
                ".__init__"
            )
            yield from (f"{module}:{name}" for name in getattr(import_module(module), "__all__", ()))


def names(paths):
    """Those of some ``module:name`` that can be imported."""
    found = {}
    for path in paths:
        with suppress(ImportError, AttributeError):
            found[path] = pkgutil.resolve_name(path)
    return {path: described(thing) for path, thing in found.items()}


def described(thing):
    if inspect.isclass(thing):
        return _class(thing)
    return (
        _call(thing)
        if inspect.isroutine(thing) or inspect.isfunction(inspect.unwrap(thing))
        else _value(thing)
    )


def _call(function):
    """Each argument with the ways to pass it. One may gain a way, or a default, and lose neither."""
    arguments, required = {}, []
    for position, given in enumerate(inspect.signature(function).parameters.values()):
        if given.kind in (given.VAR_POSITIONAL, given.VAR_KEYWORD):
            arguments["*" if given.kind is given.VAR_POSITIONAL else "**"] = {}
            continue
        argument = arguments[given.name] = {}
        if given.kind is not given.KEYWORD_ONLY:
            argument["position"] = position
        if given.kind is not given.POSITIONAL_ONLY:
            argument["by name"] = True
        if given.default is given.empty:
            required.append(given.name)
        else:
            argument["default"] = _value(given.default)
    return {"arguments": arguments, DEMANDS: required}


def _class(cls):
    own = [base for base in reversed(cls.__mro__) if base.__module__.startswith(("railspec.", "tests."))]
    inherited = [base.__name__ for base in cls.__mro__[:-1] if base.__module__ == "builtins"]
    members = {name: member for base in own for name, member in vars(base).items()}
    offered = {name: member for name, member in members.items() if name[0] != "_" or name in OPERATORS}
    methods = {name: _call(getattr(cls, name)) for name in offered if _is_method(offered[name])}
    annotated = {name for base in own for name in inspect.get_annotations(base)}
    held = {name for name in annotated | _set_by(members.get("__init__")) if name[0] != "_"}
    attributes = sorted((offered.keys() | held) - methods.keys())
    description = {"is a": {OFFERS: inherited}, "methods": methods, "attributes": {OFFERS: attributes}}
    if issubclass(cls, Enum):
        description["attributes"] = {OFFERS: [name for name in attributes if name not in cls.__members__]}
        return description | {"members": {name: member.value for name, member in cls.__members__.items()}}
    if vars(cls).get("_is_protocol"):  # users write such classes, so it must not ask for more
        return description | {DEMANDS: [*attributes, *methods]}
    return description | (_call(cls) if {"__init__", "__new__"} & members.keys() else {})


def _is_method(member):
    return inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)


def _set_by(initialiser):
    steps = dis.get_instructions(inspect.unwrap(initialiser)) if inspect.isfunction(initialiser) else ()
    return {step.argval for step in steps if step.opname == "STORE_ATTR"}


def _value(value):
    if isinstance(value, Enum):
        return value.value
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, frozenset | set):
        return {OFFERS: sorted(map(_value, value))}
    if isinstance(value, tuple | list):
        return list(map(_value, value))
    if isinstance(value, Mapping):
        return {"items": [[key, _value(item)] for key, item in value.items()]}
    if hasattr(value, "solve"):
        return {"name": value.name, "features": _value(value.features), "solve": _call(value.solve)}
    if attrs.has(type(value)):
        return {field.name: _value(getattr(value, field.name)) for field in attrs.fields(type(value))}
    return "a function" if callable(value) else repr(value)


def solvers():
    """Those in the entry points."""
    return {name: _value(load_solver(name)) for name in solver_names()}


def commands(application=app):
    """Each command, with its arguments by position and its options by every spelling."""
    return dict(_commands(typer.main.get_command(application), "railspec", None))


def _commands(command, name, parent):
    context = command.context_class(command, parent=parent, **command.context_settings)
    hints = get_type_hints(command.callback, include_extras=True) if command.callback else {}
    description, position = {DEMANDS: []}, 0
    for parameter in command.get_params(context):
        if parameter.param_type_name == "argument":
            position += 1
            spelling = f"argument {position}"
        else:
            spelling = max(parameter.opts, key=len)
            description |= {other: {"means": spelling} for other in parameter.opts if other != spelling}
            description |= {other: {"undoes": spelling} for other in parameter.secondary_opts}
        description[spelling] = _parameter(parameter, hints.get(parameter.name))
        description[DEMANDS] += [spelling] * parameter.required
    yield name, description
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}", context)


def _parameter(parameter, hint):
    """What it takes is read from its type hint, since each version of typer keeps that somewhere else."""
    if getattr(parameter, "is_flag", False):
        return {"values": 0, "default": parameter.default is True}
    kind, info = get_args(hint) if get_origin(hint) is Annotated else (hint, typer.Option())
    while get_args(kind):  # a list of it, or it or None
        kind = get_args(kind)[0]
    description = {"values": parameter.nargs, LEAST: info.min, MOST: info.max}
    if not parameter.required:
        description["default"] = _value(parameter.default)
    if parameter.multiple:
        description["repeatable"] = True
    if not info.case_sensitive:
        description["in any case"] = True
    words = list(map(_value, kind)) if issubclass(kind, Enum) else info.formats
    return description | {OFFERS: words or TAKES.get(kind, TAKES[str])}


def formats():
    """The keys of each JSON format, which of them are required, and the words that they may hold."""
    schemas = map(schema_of, FILES)
    return {schema["title"]: _shape(schema, schema["$defs"]) for schema in schemas}


def _shape(schema, definitions):
    schema = schema.get("anyOf", [schema])[0]
    if "$ref" in schema:
        return _shape(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if "items" in schema:
        return _shape(schema["items"], definitions)
    if isinstance(schema.get("additionalProperties"), dict):
        return {ANY_NAME: _shape(schema["additionalProperties"], definitions)}
    if "properties" in schema:
        keys = {key: _shape(inner, definitions) for key, inner in schema["properties"].items()}
        return keys | {DEMANDS: schema["required"]}
    return {OFFERS: schema["enum"]} if "enum" in schema else {}


def unused_keys(shape, values, path=""):
    """The keys of a format that none of some documents has."""
    objects = [item for value in values for item in (value if isinstance(value, list) else [value])]
    for key in (key for key in shape if key not in (DEMANDS, OFFERS)):
        found = [value for own in objects for name, value in own.items() if key in (name, ANY_NAME)]
        yield from unused_keys(shape[key], found, f"{path}{key}.") if found else [f"{path}{key}"]
