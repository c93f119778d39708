"""Makes an attrs class check and freeze each field as its annotation says."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from functools import partial, reduce
from operator import or_
from types import NoneType
from typing import Annotated, Any, NewType, get_args, get_origin

import attrs

from mrsl.model.frozen_map import FrozenMap
from mrsl.model.scalars import BadValueError, identifier, text, wrong_type
from mrsl.model.wording import quoted

Rule = Callable[[object], object]


def checked(owner: type, fields: "list[attrs.Attribute[Any]]") -> "list[attrs.Attribute[Any]]":
    """An attrs `field_transformer`."""
    return [
        field.evolve(converter=_converter(f"{owner.__name__}.{field.name}", field))
        for field in fields
    ]


def scalar_rule(hint: object) -> Rule | None:
    """The rule for an annotation that stands for a single value; None for any other."""
    if get_origin(hint) is Annotated:
        rule: Rule = get_args(hint)[1]
        return rule
    if isinstance(hint, NewType):
        return identifier
    if isinstance(hint, type) and issubclass(hint, Enum):
        return partial(_member, hint)
    return text if hint is str else None


def without_none(hint: object) -> Any:
    """`T` for the annotation `T | None`; None for any other."""
    members = get_args(hint)
    if NoneType not in members:
        return None
    return reduce(or_, (member for member in members if member is not NoneType))


def _rule_for(hint: Any) -> Rule:
    if rule := scalar_rule(hint):
        return rule
    if present := without_none(hint):
        inner = _rule_for(present)
        return lambda value: None if value is None else inner(value)
    if get_origin(hint) is Sequence:
        return partial(_tuple_of, *map(_rule_for, get_args(hint)))
    if get_origin(hint) is Mapping:
        return partial(_map_of, *map(_rule_for, get_args(hint)))
    return partial(_instance_of, get_args(hint) or (hint,))


def _converter(name: str, field: "attrs.Attribute[Any]") -> Rule:
    rule, default = _rule_for(field.type), field.default

    def convert(value: object) -> object:
        try:
            return value if value is default else rule(value)
        except BadValueError as error:
            raise BadValueError(f"{name}: {error}", error.code) from None

    return convert


def _member(choices: type[Enum], value: object) -> Enum:
    word = text(value)
    try:
        return choices(word)
    except ValueError:
        known = ", ".join(choice.value for choice in choices)
        raise BadValueError(f"Expected one of {known}, but found {quoted(word)}.") from None


def _tuple_of(rule: Rule, value: object) -> tuple[object, ...]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise wrong_type("a list", value)
    return tuple(map(rule, value))


def _map_of(key_rule: Rule, value_rule: Rule, value: object) -> FrozenMap[object, object]:
    if not isinstance(value, Mapping):
        raise wrong_type("a mapping", value)
    return FrozenMap({key_rule(key): value_rule(entry) for key, entry in value.items()})


def _instance_of(kinds: tuple[type, ...], value: object) -> object:
    if not isinstance(value, kinds):
        raise wrong_type(" or ".join(kind.__name__ for kind in kinds), value)
    return value
