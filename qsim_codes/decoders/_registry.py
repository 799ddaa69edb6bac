"""Decoders by name: built in, from entry points, added from Python, or as ``module:function``."""

import contextlib
import difflib
import functools
import importlib.util
import inspect
import operator
import os
import sys
import warnings
from collections.abc import Callable
from typing import Any

import sinter

from qsim_codes.errors import InputError, StudyWarning
from qsim_codes.spec._registry import Registry
from qsim_codes.spec._syntax import Spec


class MissingPackage(InputError):
    """A decoder needs an optional package that is not installed."""


def require_package(needed_by: str, module: str, package: str, extra: str) -> None:
    if importlib.util.find_spec(module) is None:
        raise MissingPackage(
            f"{needed_by} needs the package {package}, which is not installed. Run "
            f'`pip install ".[{extra}]"` in the qsim-codes folder, or `pip install {package}`.'
        )


def _from_import_path(value: Any) -> sinter.Decoder:
    if not isinstance(value, Spec):
        if hasattr(value, "compile_decoder_for_dem") and not isinstance(value, type):
            return value  # sinter accepts these without the base class too.
        if _is_matrix(value):
            raise InputError(
                "a matrix is not a decoder. css combines two decoders; for the CSS code with these checks, "
                "use qc.CSSCode(hx, hz)."
            )
        raise InputError(f"{value!s:.60} is not a decoder. Give a spec or an instance of sinter.Decoder.")
    target = _imported(value.name)
    if isinstance(target, sinter.Decoder):
        return decoders.checking(value.name, lambda: target, foreign=True)(*value.args, **value.kwargs)
    if not (_declares_decoder(target) or (value.is_bare and inspect.isfunction(target))):
        # Otherwise a study file could pass its own values to any function at all, such as os:system.
        raise InputError(
            f"{value.name} must be a sinter.Decoder, a subclass of it, or a function that returns one. "
            "To take options, the function needs the annotation `-> sinter.Decoder`."
        )
    return decoders.checking(value.name, target, foreign=True)(*value.args, **value.kwargs)


def _is_matrix(value: Any) -> bool:
    is_rows = isinstance(value, list | tuple) and any(isinstance(row, list | tuple) for row in value)
    return is_rows or getattr(value, "ndim", None) == 2


def _imported(path: str) -> Any:
    module, _, attribute = path.partition(":")
    if os.getcwd() not in sys.path:  # A console script, unlike python, does not look here.
        sys.path.append(os.getcwd())
    try:
        loaded = importlib.import_module(module)
    except Exception as error:
        raise InputError(
            f"cannot load the decoder {path}: {type(error).__name__}: {error}. "
            "The module must be installed, or be in the current folder."
        ) from error
    try:
        return operator.attrgetter(attribute)(loaded)
    except Exception as error:
        nearest = difflib.get_close_matches(attribute, dir(loaded), n=1)
        hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
        raise InputError(f"cannot load the decoder {path}: {type(error).__name__}: {error}.{hint}") from error


def _declares_decoder(target: Any) -> bool:
    if isinstance(target, str):
        return False
    made = target.__annotations__.get("return") if inspect.isfunction(target) else target
    if isinstance(made, str):  # An annotation left as text, which is looked up but not evaluated.
        first, *rest = made.split(".")
        made = functools.reduce(
            lambda owner, name: getattr(owner, name, None), rest, target.__globals__.get(first)
        )
    return isinstance(made, type) and issubclass(made, sinter.Decoder)


decoders: Registry[sinter.Decoder] = Registry(
    "decoder",
    sinter.Decoder,
    package=__package__,
    group="qsim_codes.decoders",
    fallback=_from_import_path,
)


def decoder(spec: str | sinter.Decoder) -> sinter.Decoder:
    """The decoder that a spec names. ``module:function`` names one of your own.

    >>> decoder("matching")
    <decoder: matching(correlated=False)>
    """
    return decoders.build(spec)


registered_names: set[str] = set()


def register_decoder(name: str, factory: Callable[..., sinter.Decoder]) -> None:
    """Make a decoder class or function available to specs as ``name``, with its arguments as options."""
    decoders.add(name, factory)
    registered_names.add(name)


def sinter_decoders() -> dict[str, sinter.Decoder]:
    """Every decoder that needs no options, by name, for ``sinter.collect(custom_decoders=...)``.

    Those whose package is not installed are left out.
    """
    found = {}
    for name in decoders.names():
        try:
            factory = decoders.factory(name)
        except InputError as error:  # One broken plug-in must not take the rest with it.
            warnings.warn(str(error), StudyWarning, 2)
            continue
        try:
            inspect.signature(factory).bind()
        except TypeError:
            continue
        with contextlib.suppress(MissingPackage):
            found[name] = factory()
    return found
