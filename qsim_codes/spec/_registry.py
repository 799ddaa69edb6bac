"""A registry builds objects of one kind from specs, through typed factories."""

import functools
import importlib
import inspect
import re
import sys
from collections.abc import Callable
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

from qsim_codes.errors import InputError, unknown_name
from qsim_codes.spec import _arguments, _provenance
from qsim_codes.spec._syntax import Spec, parse

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

_REGISTERS = re.compile(rb"^@\w+\.register", re.MULTILINE)


class Registry(Generic[T]):
    """The named factories of one kind of object.

    They come from the modules in and below ``package``, from the entry point group ``group``, and from
    ``add``. ``fallback`` is tried on a value that is neither a spec nor a ``product``. ``explain`` may
    say what an unknown name is instead.
    """

    def __init__(
        self,
        kind: str,
        product: type[T],
        *,
        package: str | None,
        group: str,
        fallback: Callable[[Any], T] | None = None,
        explain: Callable[[str], str | None] = lambda name: None,
    ) -> None:
        self.kind = kind
        self._product = product
        self._package = package
        self._group = group
        self._fallback = fallback
        self._explain = explain
        self._factories: dict[str, Callable[..., T]] = {}
        self._built_in: set[str] = set()
        self._import_builtins = functools.cache(self._import_package)
        _arguments.converters[product] = self.build

    def register(self, factory: F) -> F:
        """Decorate a built-in factory: it checks its arguments, and its result knows its spec."""
        return self.register_as(factory.__name__)(factory)

    def register_as(self, name: str) -> Callable[[F], F]:
        def decorate(factory: F) -> F:
            self._factories[name] = self.checking(name, factory)
            self._built_in.add(name)
            return cast(F, self._factories[name])

        return decorate

    def add(self, name: str, factory: Callable[..., T]) -> None:
        """Add a user's factory. A name may be given again, as a notebook's cell does, unless built in."""
        if not isinstance(name, str) or not name.isidentifier():
            raise InputError(f"a {self.kind}'s name must be a Python identifier, not {name!r}.")
        if not callable(factory):
            raise InputError(f"the {self.kind} {name!r} must be a class or a function, not {factory!r:.60}.")
        self._import_builtins()
        if name in self._built_in:
            raise InputError(f"{name!r} is a built-in {self.kind}. Choose another name.")
        self._factories[name] = self.checking(name, factory, foreign=True)

    def names(self) -> list[str]:
        self._import_builtins()
        return sorted(self._factories.keys() | self._entry_points().keys())

    def factory(self, name: str) -> Callable[..., T]:
        self._import_builtins()
        if name not in self._factories:
            entry_point = self._entry_points().get(name)
            if entry_point is None:
                cause = self._explain(name)
                raise InputError(cause) if cause else unknown_name(self.kind, name, self.names())
            try:
                loaded = entry_point.load()
            except Exception as error:
                raise InputError(
                    f"the {self.kind} plug-in {name!r} ({entry_point.value}) does not load: {error!r}."
                ) from error
            self.add(name, loaded)
        return self._factories[name]

    def build(self, value: Any) -> T:
        """The object that a spec names. An object of the right kind passes through."""
        if isinstance(value, self._product):
            return value
        spec = parse(value) if isinstance(value, str) else value
        if isinstance(spec, Spec):
            if ":" not in spec.name:
                return self.factory(spec.name)(*spec.args, **spec.kwargs)
            value = spec
        if self._fallback is not None:
            return self._fallback(value)
        raise InputError(f"{value!s:.60} is not a {self.kind}. Valid choices: {', '.join(self.names())}.")

    def build_or(self, value: Any, other: "Registry[Any]") -> Any:
        """Build with this registry, or with ``other`` what only that one knows."""
        spec = parse(value) if isinstance(value, str) else value
        if isinstance(spec, Spec) and spec.name not in (names := self.names() + other.names()):
            raise unknown_name(other.kind, spec.name, names)
        is_ours = spec.name in self.names() if isinstance(spec, Spec) else isinstance(spec, self._product)
        return (self if is_ours else other).build(spec)

    def is_built_in(self, name: str) -> bool:
        self._import_builtins()
        return name in self._built_in

    def built_ins(self, kind: type[T]) -> list[str]:
        """The built-in factories that are annotated to return this kind."""
        self._import_builtins()
        own = (name for name in self._factories if name in self._built_in)
        return [name for name in own if issubclass(self._factories[name].__annotations__["return"], kind)]

    def listing(self) -> str:
        """Each factory's usage and the first line of its docstring."""
        lines = [f"{self.kind.capitalize()}s"]
        for name in self.names():
            try:
                factory = self.factory(name)
            except InputError as error:  # One broken plug-in must not hide the rest.
                lines += [f"  {name}", f"      {error}"]
                continue
            summary = (factory.__doc__ or "").strip().partition("\n")[0]
            lines += [f"  {_arguments.usage(name, inspect.signature(factory))}", f"      {summary}"]
        return "\n".join(lines)

    def checking(self, name: str, factory: Callable[..., T], foreign: bool = False) -> Callable[..., T]:
        """``factory`` with its arguments checked and its result stamped with their spec."""
        try:
            signature = inspect.signature(factory, eval_str=True)
        except (NameError, AttributeError, TypeError):  # Annotations for a type checker alone go unchecked.
            signature = inspect.signature(factory)

        @functools.wraps(factory, updated=())
        def build(*args: Any, **kwargs: Any) -> T:
            if missing := ", ".join(sorted(getattr(factory, "__abstractmethods__", ()))):
                raise InputError(f"the {self.kind} {name} lacks a method: {missing}. Define it.")
            given = _arguments.bind(name, signature, args, kwargs)
            full = signature.bind(*given.args, **given.kwargs)
            full.apply_defaults()
            full = _arguments.bind(name, signature, full.args, full.kwargs)
            made = factory(*full.args, **full.kwargs)
            if not isinstance(made, self._product):
                raise InputError(f"{name} returned a {type(made).__name__}, which is not a {self.kind}.")
            own = _provenance.recorded(made)
            if own is not None and own.is_final and own.given.name == name:
                return made
            provenance = _provenance.of_call(name, given, full)
            if foreign:  # Its settings may sit in its source, where no spec shows them.
                inner = _provenance.recorded(made)
                shown = provenance.full
                if inner is None:
                    shown = _provenance.with_digest(shown, made)
                else:
                    shown = Spec(name, shown.args, shown.kwargs | {"built": inner.full})
                provenance = _provenance.Provenance(provenance.given, shown, rebuildable=False)
            return _provenance.stamped(made, provenance)

        return build

    def _entry_points(self) -> dict[str, EntryPoint]:
        return {entry_point.name: entry_point for entry_point in entry_points(group=self._group)}

    def _import_package(self) -> None:
        """Only modules that register something are imported, since a decoder's parts may load numba."""
        for folder in sys.modules[str(self._package)].__path__:
            for path in sorted(Path(folder).rglob("*.py")):
                if _REGISTERS.search(path.read_bytes()):
                    parts = path.relative_to(folder).with_suffix("").parts
                    importlib.import_module(".".join(["", *parts]), self._package)
