"""Checking arguments against a typed signature, and describing that signature."""

import contextlib
import inspect
import math
import numbers
import re
import sys
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from qsim_codes.errors import InputError, unknown_name
from qsim_codes.spec._syntax import Spec, format_value

# A registry adds the class that it builds, so that an argument of that class may be a spec.
converters: dict[type, Callable[[Any], Any]] = {}


@dataclass(frozen=True)
class Range:
    """Inclusive limits on a number, for use in ``Annotated``."""

    low: float
    high: float = math.inf

    def __str__(self) -> str:
        if self.high == math.inf:
            return f"at least {self.low:,}"
        return f"from {self.low:,} to {self.high:,}"


@dataclass(frozen=True)
class Pattern:
    """The form of a string, for use in ``Annotated``. The string is first put in lower case."""

    expression: str
    description: str


class Unbounded:
    """Marks, in ``Annotated``, a float that may be infinite, which a spec spells ``inf``."""


class Added:
    """Marks, in ``Annotated``, an argument that a factory gained after its release.

    At its default it stays out of the full spec, so that stored results keep their names and ids.
    """


Count = Annotated[int, Range(0)]
PositiveCount = Annotated[int, Range(1)]
Probability = Annotated[float, Range(0, 1)]


class _Mismatch(Exception):
    pass


def checked(value: Any, annotation: Any, name: str) -> Any:
    """``value`` as the annotated type, or an error that calls it ``name``."""
    try:
        return _convert(value, annotation)
    except _Mismatch:
        shown = format_value(value)
        shown = shown if len(shown) <= 60 else shown[:57] + "..."
        raise InputError(f"{name} must be {_describe(annotation)}, not {shown}.") from None


def whole(value: Any, name: str, least: int, most: int | None = None, most_name: str = "") -> int:
    """An integer within these limits. A message may say what ``most`` stands for."""
    value = checked(value, int, name)
    if value < least or (most is not None and value > most):
        top = f"{most_name} = {most}" if most_name else most
        allowed = f"at least {least}" if most is None else f"from {least} to {top}"
        raise InputError(f"{name} must be {allowed}, not {value}.")
    return value


def bind(
    name: str, signature: inspect.Signature, args: Sequence[Any], kwargs: Mapping[str, Any]
) -> inspect.BoundArguments:
    """The given arguments by parameter, each checked and converted."""
    parameters = signature.parameters
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        # css names a decoder in Python, and a code too in a spec.
        if {"hx", "hz"} <= kwargs.keys() - parameters.keys():
            raise InputError(
                f"{name} takes no check matrices: write {usage(name, signature)}. For the CSS code with "
                "these checks, use qc.CSSCode(hx, hz), or give css(hx, hz) as a code's spec."
            )
        for key in kwargs.keys() - parameters.keys():
            raise unknown_name(f"{name} option", key, parameters)
    try:
        bound = signature.bind(*args, **kwargs)
    except TypeError as error:
        raise InputError(f"{name}: {error}. Write {usage(name, signature)}.") from None
    for key, value in bound.arguments.items():
        annotation, label = parameters[key].annotation, f"{name}: {key}"
        if parameters[key].kind is inspect.Parameter.VAR_POSITIONAL:
            bound.arguments[key] = tuple(checked(item, annotation, label) for item in value)
        elif parameters[key].kind is inspect.Parameter.VAR_KEYWORD:
            bound.arguments[key] = {
                option: checked(item, annotation, f"{name}: {option}") for option, item in value.items()
            }
        elif value is parameters[key].default:
            with contextlib.suppress(_Mismatch):  # A default need not fit, as in `limit: int = None`.
                bound.arguments[key] = _convert(value, annotation)
        else:
            bound.arguments[key] = checked(value, annotation, label)
    return bound


def usage(name: str, signature: inspect.Signature) -> str:
    """A signature as a spec would spell it, with the defaults filled in."""
    parts = []
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.VAR_POSITIONAL:
            parts.append(f"{parameter.name}...")
        elif parameter.kind is parameter.VAR_KEYWORD:
            parts.append("option=value...")
        elif parameter.default is parameter.empty:
            parts.append(parameter.name)
        else:
            parts.append(f"{parameter.name}={format_value(parameter.default)}")
    return f"{name}({', '.join(parts)})" if parts else name


def _convert(value: Any, annotation: Any) -> Any:
    origin, options = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        return _convert_annotated(value, options[0], options[1:])
    if origin in (typing.Union, types.UnionType):
        return _convert_union(value, options)
    if origin is Literal:
        return _convert_literal(value, options)
    if origin in (Sequence, list, tuple):
        return _convert_sequence(value, origin, options)
    if annotation in converters:
        return converters[annotation](value)
    if annotation is inspect.Parameter.empty:
        return _without_specs(value)
    return _convert_scalar(value, annotation)


def _convert_annotated(value: Any, annotation: Any, marks: tuple[Any, ...]) -> Any:
    is_infinite = Unbounded in marks and format_value(value).strip('"').lower() in ("inf", "infinity")
    value = math.inf if is_infinite else _convert(value, annotation)
    for mark in marks:
        if isinstance(mark, Range) and not mark.low <= value <= mark.high:
            raise _Mismatch
        if isinstance(mark, Pattern) and not re.fullmatch(mark.expression, value := value.lower()):
            raise _Mismatch
    return value


def _convert_literal(value: Any, options: tuple[Any, ...]) -> Any:
    for option in options:
        with contextlib.suppress(_Mismatch):
            if _convert(value, type(option)) == option:
                return option
    text = _convert(value, str).lower()
    for option in options:
        if isinstance(option, str) and option.lower() == text:
            return option
    raise _Mismatch


def _convert_sequence(value: Any, origin: Any, options: tuple[Any, ...]) -> Any:
    own = getattr(type(value), "irreducible_poly", None)  # A galois array's, which a list would lose.
    if own and own.degree > 1 and own != sys.modules["galois"].conway_poly(own.field.order, own.degree):
        raise InputError(
            f"this galois array has the modulus {own}, but a spec's numbers follow Conway's. Give it to "
            "CSSCode, StabilizerCode or ClassicalCode, which convert it."
        )
    items = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(items, list | tuple | range):
        raise _Mismatch
    if not _is_fixed_tuple(origin, options):
        options = (options[0] if options else inspect.Parameter.empty,) * len(items)
    if len(items) != len(options):
        raise _Mismatch
    converted = [_convert(item, option) for item, option in zip(items, options, strict=True)]
    return tuple(converted) if origin is tuple else converted


def _is_fixed_tuple(origin: Any, options: tuple[Any, ...]) -> bool:
    return origin is tuple and bool(options) and options[-1] is not Ellipsis


def _without_specs(value: Any) -> Any:
    """Where no annotation says what to build, an unquoted word or call is its text."""
    if type(value) is list:
        return [_without_specs(item) for item in value]
    return str(value) if isinstance(value, Spec) else value


def _convert_union(value: Any, options: tuple[Any, ...]) -> Any:
    if value is None and types.NoneType in options:
        return None
    for option in options:
        with contextlib.suppress(_Mismatch):
            return _convert(value, option)
    raise _Mismatch


def _convert_scalar(value: Any, annotation: Any) -> Any:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if annotation is int:
        if is_number and (isinstance(value, numbers.Integral) or float(value).is_integer()):
            return int(value)
    elif annotation is float:
        if is_number and abs(value if isinstance(value, int) else float(value)) < 1e300:
            return float(value)
    elif annotation is str and isinstance(value, Spec) and value.is_bare:
        return value.name
    elif annotation not in (str, bool, types.NoneType) or isinstance(value, annotation):
        return value
    raise _Mismatch


def _describe(annotation: Any) -> str:
    origin, options = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        forms = [mark.description for mark in options[1:] if isinstance(mark, Pattern)]
        limits = [str(limit) for limit in options[1:] if isinstance(limit, Range)]
        return ", ".join([*(forms or [_describe(options[0])]), *limits, *["or inf"] * (Unbounded in options)])
    if origin in (typing.Union, types.UnionType):
        return " or ".join(map(_describe, options))
    if origin is Literal:
        return "one of " + ", ".join(map(str, options))
    if _is_fixed_tuple(origin, options):
        return "a list of " + ", then ".join(map(_describe, options))
    if origin in (Sequence, list, tuple):
        return f"a list in which each item is {_describe(options[0])}" if options else "a list"
    words = {int: "a whole number", float: "a number", str: "a string", bool: "True or False"}
    return "None" if annotation is types.NoneType else words.get(annotation, str(annotation))
