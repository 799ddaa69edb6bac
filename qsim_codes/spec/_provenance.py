"""Objects remember the call that built them, so that results can name them."""

import copy
import hashlib
import inspect
import pickle
from dataclasses import dataclass
from typing import Any, TypeVar

from qsim_codes.errors import InputError
from qsim_codes.spec._arguments import Added
from qsim_codes.spec._stable_pickle import stable_pickle
from qsim_codes.spec._syntax import Spec

T = TypeVar("T")

LONGEST_NAME = 500
_ATTRIBUTE = "_qsim_codes_provenance"


@dataclass(frozen=True)
class Provenance:
    """How an object was built: as the user put it, and with every default filled in."""

    given: Spec
    full: Spec
    rebuildable: bool = True
    is_final: bool = False
    """Whether the factory that set it has the last word, and not the arguments of its call."""


def stamped(value: T, provenance: Provenance) -> T:
    """A shallow copy that remembers ``provenance``; a factory may return a shared object."""
    value = copy.copy(value)
    object.__setattr__(value, _ATTRIBUTE, provenance)
    return value


def named_by_content(value: T, name: str, files: list[str]) -> T:
    """Name what was read from files by their names and its digest, so that results follow the content."""
    spec = Spec(name, tuple(files))
    return stamped(value, Provenance(spec, with_digest(spec, value), rebuildable=False, is_final=True))


def recorded(value: object) -> Provenance | None:
    return getattr(value, _ATTRIBUTE, None)


def provenance_of(value: object) -> Provenance:
    """The recorded provenance, or else the class's name and a digest of the object's settings."""
    name = type(value).__name__
    return recorded(value) or Provenance(Spec(name), with_digest(Spec(name), value), rebuildable=False)


def short_digest(data: bytes) -> str:
    """The form in which names and metadata hold a digest. Stored task ids depend on it."""
    return hashlib.sha256(data).hexdigest()[:12]


def short_name(value: object) -> str:
    """The full spec or, if that is too long for a row of results, its name and a digest of it."""
    spec = provenance_of(value).full
    text = str(spec)
    return text if len(text) <= LONGEST_NAME else f"{spec.name}_{short_digest(text.encode())}"


def with_digest(spec: Spec, value: object) -> Spec:
    """``spec`` with a digest of the object's state, which tells apart settings that it cannot show."""
    if hasattr(value, "__content_digest__"):
        digest = value.__content_digest__()
    else:
        try:
            digest = short_digest(stable_pickle(_state(value), _name_if_built))
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                f"{spec.name} cannot be pickled for the workers: {error}. Keep only settings in it; "
                "a decoder builds the rest in compile_decoder_for_dem."
            ) from error
    return Spec(spec.name, spec.args, spec.kwargs | {"digest": digest})


def _name_if_built(value: object) -> str | None:
    if hasattr(value, "__content_digest__"):
        return value.__content_digest__()
    return str(provenance.full) if (provenance := recorded(value)) else None


def _state(value: object) -> object:
    if type(value).__module__ in ("builtins", "numpy"):
        return value  # A dict or an array keeps its contents where __getstate__ does not look.
    state = value.__getstate__()
    if isinstance(state, dict):
        state = {key: item for key, item in state.items() if key != _ATTRIBUTE}
    return state or None


def of_call(name: str, given: inspect.BoundArguments, full: inspect.BoundArguments) -> Provenance:
    """The provenance of a factory's result."""
    parts: list[Provenance] = []

    def spell(value: Any, in_full: bool) -> Any:
        if value is None or isinstance(value, int | float | str | Spec):
            return value
        if isinstance(value, list | tuple):
            return [spell(item, in_full) for item in value]
        parts.append(provenance_of(value))
        return parts[-1].full if in_full else parts[-1].given

    def spec(bound: inspect.BoundArguments, in_full: bool) -> Spec:
        args: list[Any] = []
        kwargs: dict[str, Any] = {}
        for key, value in bound.arguments.items():
            parameter = bound.signature.parameters[key]
            kind = parameter.kind
            if Added in getattr(parameter.annotation, "__metadata__", ()) and value == parameter.default:
                continue
            if kind is inspect.Parameter.VAR_POSITIONAL:
                if not value:
                    continue
                # What comes before *args cannot be given by name.
                args += [*kwargs.values(), *spell(value, in_full)]
                kwargs.clear()
            elif kind is inspect.Parameter.POSITIONAL_ONLY:
                args.append(spell(value, in_full))
            elif kind is inspect.Parameter.VAR_KEYWORD:
                kwargs |= {option: spell(item, in_full) for option, item in value.items()}
            else:
                kwargs[key] = spell(value, in_full)
        return Spec(name, tuple(args), kwargs)

    return Provenance(spec(given, False), spec(full, True), all(part.rebuildable for part in parts))
