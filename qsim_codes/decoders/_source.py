"""A fingerprint of the Python code behind a user's decoder, which its spec and its task ids do not show."""

import hashlib
import inspect
import sys
import sysconfig
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

_CONSTANTS = (int, float, complex, str, bytes, type(None), np.generic)
_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")})
_BOOKKEEPING = ("__doc__", "__module__", "__firstlineno__", "__slotnames__", "__static_attributes__")


def source_digest(decoder: object) -> str | None:
    """It covers the classes, and the functions and constants that they reach. None if all are built in.

    It is taken from bytecode, which a notebook's classes have too, and which comments do not change. So
    it starts with the version of Python, and can be compared only within that.
    """
    walk = _Walk()
    text = "\n".join(walk.of(decoder))
    digest = hashlib.sha256(text.encode()).hexdigest()[:12]
    return f"{sys.implementation.cache_tag} {digest}" if walk.packages else None


class _Walk:
    def __init__(self) -> None:
        self.packages: set[str] = set()
        self._seen: dict[int, object] = {}

    def of(self, value: Any) -> Iterator[str]:
        if isinstance(value, _CONSTANTS):
            yield repr(value)
        elif id(value) not in self._seen:
            self._seen[id(value)] = value
            for part in self._parts(value):
                yield from self.of(part)

    def _parts(self, value: Any) -> list[Any]:
        match value:
            case list() | tuple():
                return list(value)
            case dict():
                return list(value.items())
            case set() | frozenset():
                return sorted(repr(item) for item in value if isinstance(item, _CONSTANTS))
            case np.ndarray():
                return [] if value.dtype.hasobject else [hashlib.sha256(value.tobytes()).digest()]
            case types.CodeType():
                return [value.co_code, value.co_names, *value.co_consts]
            case types.FunctionType():
                return _of_function(value) if self._is_users(value) else []
            case type():
                own = [vars(base) for base in value.__mro__ if self._is_users(base)]
                return [item for names in own for item in names.items() if item[0] not in _BOOKKEEPING]
            case property():
                return [value.fget]
            case types.ModuleType():
                return []
        if hasattr(value, "compile_decoder_for_dem") or self._is_users(type(value)):
            # A decoder in an installed package is the user's too.
            self.packages |= {type(value).__module__.partition(".")[0]} - {"qsim_codes"}
            return [type(value), *getattr(value, "__dict__", {}).values()]
        return [getattr(value, name, None) for name in ("__wrapped__", "__func__", "func")]

    def _is_users(self, definition: Any) -> bool:
        module = definition.__module__ or ""
        package, file = module.partition(".")[0], getattr(sys.modules.get(module), "__file__", None)
        if package == "qsim_codes" or package in sys.stdlib_module_names:
            return False
        return package in self.packages or not (file or "").startswith(_LIBRARIES)


def _of_function(function: types.FunctionType) -> list[Any]:
    names = list(_names(function.__code__))
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    in_modules = [vars(each).get(name) for each in used if inspect.ismodule(each) for name in names]
    closed = [cell.cell_contents for cell in function.__closure__ or () if cell != types.CellType()]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, used, in_modules, closed]


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)
