"""Finding the code that a circuit's tag names, where a circuit or its DEM is all that there is."""

import functools
import inspect
import weakref
from dataclasses import dataclass

from qsim_codes.codes._stabilizer import StabilizerCode
from qsim_codes.codes.composite._staged import StagedCode
from qsim_codes.errors import InputError
from qsim_codes.families._registry import classical_families, families, graphs, groups
from qsim_codes.families._subsystem import lacks_generators
from qsim_codes.spec._syntax import parse, quoted_spec, specs_within

_alive: weakref.WeakValueDictionary[str, StabilizerCode] = weakref.WeakValueDictionary()


class UnknownChecks(InputError):
    """A tag names a code that cannot be rebuilt, and that no built-in construction made."""


def remember(code: StabilizerCode) -> None:
    """Let sinter's interface, which passes only a DEM, find a code while it lives in this process."""
    _alive[code.name] = code


@dataclass(frozen=True)
class CodeName:
    """A tag is someone else's text, so it never opens a file or imports a module."""

    text: str

    @property
    def living(self) -> StabilizerCode | None:
        return _alive.get(self.text)

    @property
    def is_self_contained(self) -> bool:
        """Whether it is a spec that can be built without a file or a plug-in."""
        specs = list(specs_within(self.text))
        if any(map(lacks_generators, specs)):
            return False
        names = [each.name for each in specs]
        return bool(names) and families.is_built_in(names[0]) and _reaching_outside().isdisjoint(names)

    @functools.cached_property
    def is_staged(self) -> bool:
        """Whether its family declares that it builds a ``StagedCode``. The code is not built."""
        spec = quoted_spec(self.text)
        if spec is None or not families.is_built_in(spec.name):
            return False
        return inspect.signature(families.factory(spec.name)).return_annotation is StagedCode

    def find(self, num_detectors: int, num_observables: int) -> StabilizerCode:
        """The living code, or else the code rebuilt, for a circuit of these sizes."""
        if (code := self.living) is not None:
            return code
        spec = parse(self.text)
        if not self.is_self_contained:
            is_constructed = families.is_built_in(spec.name) and spec.name not in _reaching_outside()
            is_constructed &= not lacks_generators(spec)
            raise (InputError if is_constructed else UnknownChecks)(
                f"the circuit names the code {self.text:.80}, which needs a file or a plug-in, or has no "
                "spec. Give the code itself to a study, or keep it alive in the process that made the "
                "circuit."
            )
        if not self.is_staged:
            return families.build(spec)
        # Before building, so that a small file cannot ask for a huge code.
        k, m = spec.kwargs.get("k"), spec.kwargs.get("m", 0)
        if k not in (num_observables, num_observables / 2) or m not in range(num_detectors):
            raise self.mismatch()
        return _staged(self.text)

    def mismatch(self) -> InputError:
        return InputError(
            f"the circuit's first detector names {self.text:.80}, but the circuit and its tag do not match "
            "that code's code-capacity experiment. Write the circuit again with `qsim-codes circuit`."
        )


@functools.lru_cache(maxsize=1)  # A worker compiles the same code for each p.
def _staged(spec: str) -> StabilizerCode:
    return families.build(spec)


def _reaching_outside() -> set[str]:
    """The families that open a file or import a plug-in."""
    from qsim_codes.families._files import file  # It loads every reader of code files.

    registries = (families, classical_families, graphs, groups)
    plug_ins = {name for each in registries for name in each.names() if not each.is_built_in(name)}
    return plug_ins | {file.__name__}
