"""How values are refused: axioms are checked once, at construction, and every fault is reported.

Axioms do not use icontract, so they also hold under ``python -O``.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from difflib import get_close_matches
from types import UnionType
from typing import Annotated, Any, ClassVar, TypeVar, get_args, get_origin

import attrs
from attrs import frozen

Place = tuple[str | int, ...]
"""A path of attribute names, keys and indices that leads into a value."""

Faults = Iterator[tuple[Place, str]]
"""What an axiom yields: where it is broken, and one sentence that says how."""


@frozen
class Fault:
    """One broken input rule. `rule` is an axiom of the paper (``α8``) or a name of ours."""

    rule: str
    place: Place
    message: str

    def __str__(self) -> str:
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.place)
        where = "".join(steps).removeprefix(".")
        return f"{where}{': ' if where else ''}{self.message} ({self.rule})"


class AxiomError(ValueError):
    """A value breaks the input rules. `draft` is what was refused, kept to look for more faults."""

    def __init__(self, faults: Iterable[Fault], draft: object = None) -> None:
        self.faults = tuple(faults)
        self.draft = draft
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


@frozen
class Whole:
    """Marks a field as a whole number of some unit, within bounds."""

    unit: str
    least: int = 0
    most: int = 10**9

    def bound_missed_by(self, value: int) -> str:
        scale, unit = (1000, " km") if self.unit == "metres" else (1, "")
        if value > self.most:
            return f"must be at most {self.most // scale:,}{unit}"
        return f"must be at least {self.least:,}" if self.least else "must not be negative"


Count = Annotated[int, Whole("count")]
Price = Annotated[int, Whole("cost")]
PositivePrice = Annotated[int, Whole("cost", least=1)]

K = TypeVar("K")
V = TypeVar("V")
Check = TypeVar("Check", bound=Callable[[Any], Faults])


class FrozenMap(Mapping[K, V]):
    """A mapping that can be hashed and pickled, but not changed."""

    def __init__(self, items: Mapping[K, V] | None = None) -> None:
        self._items = dict(items or {})

    def __getitem__(self, key: K) -> V:
        return self._items[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def axiom(rule: str, *, last: bool = False) -> Callable[[Check], Check]:
    """Mark a method as an input rule. One that is `last` runs only when those before it hold."""

    def mark(check: Check) -> Check:
        vars(check).update(rule=rule, last=last)
        return check

    return mark


class Lawful:
    """Base of the frozen values: freezes their collections and enforces their axioms."""

    __slots__ = ()
    axioms: ClassVar[tuple[Any, ...]] = ()
    _wholes: ClassVar[tuple[tuple[str, Whole, bool], ...]]
    _collections: ClassVar[tuple[tuple[str, type], ...]]

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        own = (member for member in vars(cls).values() if hasattr(member, "rule"))
        cls.axioms = (*cls.axioms, *own)  # a subclass keeps the axioms of its base
        kinds = [(field.name, *without_none(longest(field.type))) for field in attrs.fields(cls)]  # type: ignore[arg-type]
        cls._wholes = tuple(
            (name, get_args(kind)[1], optional)
            for name, kind, optional in kinds
            if get_origin(kind) is Annotated
        )
        freezers: dict[object, type] = {tuple: tuple, Mapping: FrozenMap}
        cls._collections = tuple(
            (name, freezers[get_origin(kind)]) for name, kind, _ in kinds if get_origin(kind) in freezers
        )

    def __attrs_post_init__(self) -> None:
        for name, freeze in self._collections:
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, freeze(value))
        faults: list[Fault] = []
        for name, whole, optional in self._wholes:
            value = getattr(self, name)
            if type(value) is not int and not (optional and value is None):
                # No axiom can be judged on what is not a number.
                fault = Fault("quantity", (name,), f"must be a whole number, not {value!r}")
                raise AxiomError([*faults, fault], self)
            if value is not None and not whole.least <= value <= whole.most:
                faults.append(Fault("quantity", (name,), whole.bound_missed_by(value)))
        for check in self.axioms:
            if not (check.last and faults):
                for place, message in check(self):
                    faults.append(Fault(check.rule, place, message))
        if faults:
            raise AxiomError(faults, self)


def without_none(kind: Any) -> tuple[Any, bool]:
    """Split ``X | None`` into X and whether None was allowed."""
    optional = type(None) in get_args(kind)
    return (get_args(kind)[0] if optional else kind), optional


def longest(kind: Any) -> Any:
    """Of ``tuple[X] | tuple[X, X]``, the pair. Any other type stays as it is."""
    forms = get_args(kind) if isinstance(kind, UnionType) else ()
    return forms[-1] if forms and all(get_origin(form) is tuple for form in forms) else kind


def likely(word: str, known: Iterable[str]) -> str:
    """A hint at the word that was probably meant, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[close[0]]!r}?" if close else ""


def unknown(what: str, name: str, known: Collection[str], *place: str | int) -> Faults:
    """The fault, if any, of naming something that does not exist."""
    if name not in known:
        yield place, f"unknown {what} {name!r}{likely(name, known)}"


def repeated(what: str, names: Iterable[Hashable], *place: str | int) -> Faults:
    """The faults of giving two things one name."""
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            yield (*place, index), f"{what} {name!r} appears twice"
        seen.add(name)
