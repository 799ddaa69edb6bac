"""Spec strings such as ``bp_osd(iterations=30)``: parsed with ``ast``, never evaluated."""

import ast
import contextlib
import json
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from qsim_codes.errors import InputError

MAX_LENGTH = 1_000_000
MAX_NESTING = 20
MAX_DIGITS = 100

_IMPORT_PATH = re.compile(r"[A-Za-z_][\w.]*:[A-Za-z_][\w.]*")
_FILE_NAME = re.compile(r"\.[A-Za-z]\w{0,7}$|^[^(/\\]*[/\\]")
_LONG_NUMBER = re.compile(rf"""(?<![\w."'])\d(?:_?\d){{{MAX_DIGITS}}}""")
_CONSTANTS = {"true": True, "false": False, "none": None}


@dataclass(frozen=True)
class Spec:
    """A name and its arguments: numbers, strings, booleans, None, lists and other specs."""

    name: str
    args: tuple[Any, ...] = ()
    kwargs: dict[str, Any] = field(default_factory=dict)

    @property
    def is_bare(self) -> bool:
        return not self.args and not self.kwargs

    def __str__(self) -> str:
        if self.is_bare:
            return self.name
        arguments = [format_value(value) for value in self.args]
        arguments += [f"{key}={format_value(value)}" for key, value in self.kwargs.items()]
        return f"{self.name}({', '.join(arguments)})"


def format_value(value: Any) -> str:
    """A value as a spec string spells it."""
    if isinstance(value, Spec) and ":" in value.name:
        value = str(value)  # Inside another spec, module:function needs quotes.
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(format_value, value))}]"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, int) and value.bit_length() > 4096:  # Python refuses to print the longest.
        return f"a number of {value.bit_length():,} bits"
    return str(value)


def parse(text: str) -> Spec:
    """The spec that ``text`` spells.

    >>> str(parse("css( x = lookup, z=bp(5) )"))
    'css(x=lookup, z=bp(5))'
    """
    text = text.strip()
    if len(text) > MAX_LENGTH:
        raise InputError(f"a spec of {len(text):,} characters is past the limit of {MAX_LENGTH:,}.")
    try:
        return _parse(text, depth=0)
    except (SyntaxError, ValueError, _PastLimit) as error:
        reason = error.msg if isinstance(error, SyntaxError) else str(error)
        if re.search(r"\w:[A-Za-z_]", text):
            reason += "; inside a spec, module:function needs quotes"
        shown = text if len(text) <= 80 else text[:77] + "..."
        hint = f" For a code in a file, write file({format_value(shown)})." if _FILE_NAME.search(text) else ""
        if text.endswith(".stim"):
            hint = f" Sample a stim circuit with `qsim-codes run --circuit {shown}`."
        if re.fullmatch(r"[\w.]+\.[A-Z]\w*[a-z]\w*", shown):
            hint = f" For a decoder in a module, write {':'.join(shown.rsplit('.', 1))}."
        raise InputError(
            f"cannot read the spec {shown!r}: {reason}. "
            f"A spec looks like name or name(option=value, ...).{hint}"
        ) from None


def quoted_spec(text: str) -> Spec | None:
    """The spec that a string argument spells, if any. Where an object is expected, text is a spec too."""
    try:
        return parse(text)
    except InputError:
        return None


def specs_within(value: Any, quoted: bool = True) -> Iterator[Spec]:
    """Every spec in a value, at any depth. A stored spec has none that are ``quoted``."""
    value = quoted_spec(value) if quoted and isinstance(value, str) else value
    if isinstance(value, Spec):
        yield value
        value = [*value.args, *value.kwargs.values()]
    for item in value if isinstance(value, list) else []:
        yield from specs_within(item, quoted)


class _PastLimit(Exception):
    """Unlike a slip of syntax, it counts inside quotes too."""


def _parse(text: str, depth: int) -> Spec:
    path = _IMPORT_PATH.match(text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python's remarks on escapes and the like.
            tree = ast.parse("f" + text[path.end() :] if path else text, mode="eval").body
        value = _read(tree, depth)
    except (RecursionError, MemoryError):
        raise ValueError("it is nested too deeply; a long polynomial needs quotes") from None
    except SyntaxError:
        if _LONG_NUMBER.search(text):  # Python refuses the longest before they can be read.
            raise _too_many_digits() from None
        raise
    if not isinstance(value, Spec):
        raise ValueError("it does not start with a name")
    return Spec(path.group(), value.args, value.kwargs) if path else value


def _too_many_digits() -> _PastLimit:
    return _PastLimit(f"a number in it is past the limit of {MAX_DIGITS} digits")


def _read(node: ast.expr, depth: int) -> Any:
    if depth > MAX_NESTING:
        raise _PastLimit(f"it is nested more than {MAX_NESTING} deep")
    match node:
        case ast.Constant(value=int() as number) if number >= 10**MAX_DIGITS:
            raise _too_many_digits()
        case ast.Constant(value=str() as text):
            if "(" in text:
                with contextlib.suppress(SyntaxError, ValueError):
                    _parse(text.strip(), depth)
            return text
        case ast.Constant(value=None | int() | float() as value):
            return value
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float()) as operand):
            return -_read(operand, depth)
        case ast.UnaryOp(op=ast.UAdd(), operand=ast.Constant(value=int() | float()) as operand):
            return _read(operand, depth)
        case ast.Attribute(value=ast.Name(id=stem), attr=suffix) if depth:
            name = f"{stem:.40}.{suffix:.10}"
            raise ValueError(f'{name} needs quotes; a code in a file is file("{name}")')
        case ast.Name(id=name):
            return _CONSTANTS.get(name.lower(), Spec(name))
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_read(item, depth + 1) for item in items]
        case ast.BinOp() | ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=ast.Name()):
            return ast.unparse(node).replace(" ", "")  # An unquoted polynomial or signed Pauli string.
        case ast.Call(func=ast.Name(id=name), args=args, keywords=keywords):
            kwargs: dict[str, Any] = {}
            for keyword in keywords:
                if keyword.arg is None or keyword.arg in kwargs:
                    raise ValueError(f"{ast.unparse(keyword)} repeats or unpacks an option")
                kwargs[keyword.arg] = _read(keyword.value, depth + 1)
            return Spec(name, tuple(_read(arg, depth + 1) for arg in args), kwargs)
    raise ValueError(f"{ast.unparse(node)[:40]} is not a number, a string, a list or a spec")
