"""A pickle to take a digest of. It names none of this package's modules of today, which may move.

A user's decoder may hold one of ours, and its digest is in stored task ids.
"""

import io
import pickle
import types
from collections.abc import Callable
from typing import Any

import cloudpickle

_PACKAGE = __name__.partition(".")[0]
_PROTOCOL = 4
# Stored ids hold these classes under their modules of release 0.1.0, and their attributes as they were.
_DECODERS = (
    "ael._Ael auto._Auto bp.MinSum css._Css erasure._Erasure error_reduction.ErrorReduction list._List "
    "ldpc_bp_lsd._BpLsd ldpc_bp_osd._BpOsd lookup._Lookup matching._Matching mismatch._Mismatch "
    "relay._Relay relay_bp._RelayBp sos._Sos tesseract._Tesseract unique._Unique window._Window"
)
_OTHERS = ["decoders._solvers.RelaySettings", "spec._provenance.Provenance", "spec._syntax.Spec"]
_STORED_MODULES = {
    (path.partition(".")[0], path.rpartition(".")[2]): f"{_PACKAGE}.{path.rpartition('.')[0]}"
    for path in [f"decoders.builtin._{path}" for path in _DECODERS.split()] + _OTHERS
}


def stable_pickle(value: object, name_of: Callable[[object], str | None]) -> bytes:
    """Any other object of this package stands in it as ``name_of`` names it, if that has a name for it."""
    data = cloudpickle.dumps(value, protocol=_PROTOCOL)
    if _PACKAGE.encode() not in data:
        return data
    file = io.BytesIO()
    _Pickler(file, name_of).dump(value)
    return file.getvalue()


def _is_ours(definition: Any) -> bool:
    return str(getattr(definition, "__module__", "")).startswith(f"{_PACKAGE}.")


def _stored_module(definition: Any) -> str | None:
    return _STORED_MODULES.get((definition.__module__.split(".")[1], definition.__name__))


class _Pickler(pickle._Pickler):
    """Only the pickler that is written in Python lets a class be given another name."""

    dispatch_table = cloudpickle.Pickler.dispatch_table

    def __init__(self, file: io.BytesIO, name_of: Callable[[object], str | None]) -> None:
        super().__init__(file, _PROTOCOL)
        self._name_of, self._by_value = name_of, cloudpickle.Pickler(io.BytesIO(), _PROTOCOL)

    def reducer_override(self, value: Any) -> Any:
        return self._by_value.reducer_override(value)

    def persistent_id(self, value: Any) -> str | None:
        kind = type(value)
        return self._name_of(value) if _is_ours(kind) and not _stored_module(kind) else None

    def save_global(self: Any, definition: Any, name: str | None = None) -> None:
        if not _is_ours(definition):
            return super().save_global(definition, name)  # type: ignore[misc]
        self.save(_stored_module(definition) or _PACKAGE)
        self.save(definition.__qualname__)
        self.write(pickle.STACK_GLOBAL)
        self.memoize(definition)

    dispatch = pickle._Pickler.dispatch | {types.FunctionType: save_global}
