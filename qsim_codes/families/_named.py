"""Finding the code that a circuit's tag names."""

import weakref

from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.errors import InputError
from qsim_codes.families._registry import classical_families, families, graphs, groups
from qsim_codes.spec._syntax import Spec, parse, specs_within

_alive: weakref.WeakValueDictionary[str, StabilizerCode] = weakref.WeakValueDictionary()


class UnknownCode(InputError):
    """A tag names a code that cannot be rebuilt from its name."""


def remember(code: StabilizerCode) -> None:
    """Let decoders in this process find a code while it lives, even one that has no spec."""
    _alive[code.name] = code


def code_named(name: str) -> StabilizerCode:
    """A tag is someone else's text, so it never opens a file or imports a module."""
    if (code := _alive.get(name)) is not None:
        return code
    spec = parse(name)
    if not families.is_built_in(spec.name) or _reaches_outside(spec):
        raise UnknownCode(
            f"the circuit names the code {name:.80}, which needs a file or a plug-in, or has no spec. "
            "Give the code itself to a study, or keep it alive in the process that made the circuit."
        )
    return families.build(spec)


def living_code(name: str) -> StabilizerCode | None:
    return _alive.get(name)


def is_plain(name: str) -> bool:
    """Whether a name shows no built-in construction, so that its code has only its checks to offer."""
    spec = parse(name)
    return spec.name == "file" or not families.is_built_in(spec.name)


def _reaches_outside(spec: Spec) -> bool:
    """Whether building it would open a file or import a plug-in."""
    registries = (families, classical_families, graphs, groups)
    outside = {name for each in registries for name in each.names() if not each.is_built_in(name)} | {"file"}
    return any(each.name in outside for each in specs_within(spec))
