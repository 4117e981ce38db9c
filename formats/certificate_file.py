"""The certificate file, ``railspec-certificate/1``: prices that prove a bound, or that no plan exists."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from railspec.domain.axioms import Fault, Place, unknown
from railspec.domain.certificate import Branch, Certificate
from railspec.formats import limits
from railspec.formats.decode import decode, without_format
from railspec.formats.encode import encode
from railspec.formats.errors import InputError
from railspec.formats.files import FilePath, dump_json, read_json, write_atomically
from railspec.planning.problem import Problem

__all__ = ["certificate_from_json", "certificate_to_json", "read_certificate", "write_certificate"]

CERTIFICATE_FORMAT = "railspec-certificate/1"

NAMES = {
    "assumptions": {"assembly": "assembly", "duty": "duty"},
    "fares": {"assembly": "assembly"},
    "duty_tolls": {"place": "duty"},
    "track_tolls": {"place": "workshop"},
    "shift_tolls": {"place": "workshop"},
    "shares": {"leaves": "duty", "takes": "duty"},
}
"""For each list of a branch, the keys that name something in the problem, and what."""


def read_certificate(path: FilePath, problem: Problem) -> Certificate:
    """Read a certificate, or raise InputError with all its faults, such as an id that the problem lacks."""
    return certificate_from_json(read_json(path), problem, str(path))


def write_certificate(certificate: Certificate, problem: Problem, path: FilePath) -> None:
    """Write a certificate as JSON, all or nothing."""
    write_atomically(path, dump_json(certificate_to_json(certificate, problem)))


def certificate_from_json(document: Any, problem: Problem, source: str = "certificate") -> Certificate:
    """The certificate in a parsed JSON document."""
    rest = without_format(document, CERTIFICATE_FORMAT, source)
    certificate = decode(Certificate, rest, source, problem.timezone)
    first: dict[tuple[str, str], Place] = {}
    for key, branches in ("changes", certificate.changes), ("maintenance", certificate.maintenance):
        for index, branch in enumerate(branches):
            for what, name, place in _mentions(branch):
                first.setdefault((what, name), (key, index, *place))
    faults = (
        Fault("unknown-id", place, message)
        for (what, name), place in first.items()
        for _, message in unknown(what, name, problem.workshop if what == "workshop" else problem.assembly)
    )
    if found := list(islice(faults, limits.FAULTS)):
        raise InputError(source, found)
    return certificate


def certificate_to_json(certificate: Certificate, problem: Problem) -> dict[str, Any]:
    """The document of a certificate, ready for `json.dumps`."""
    return {"format": CERTIFICATE_FORMAT, **encode(certificate, problem.timezone)}


def _mentions(branch: Branch) -> Iterator[tuple[str, str, Place]]:
    for key, names in NAMES.items():
        for index, item in enumerate(getattr(branch, key)):
            yield from ((what, getattr(item, own), (key, index, own)) for own, what in names.items())
