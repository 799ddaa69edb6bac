"""Spec strings such as ``bp_osd(iterations=30)``: parsed with ``ast``, never evaluated."""

import ast
import json
import re
import warnings
from dataclasses import dataclass, field
from typing import Any

from qsim_codes.errors import InputError

MAX_LENGTH = 1_000_000
MAX_NESTING = 20

_IMPORT_PATH = re.compile(r"[A-Za-z_][\w.]*:[A-Za-z_][\w.]*")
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
    return str(value)


def parse(text: str) -> Spec:
    """The spec that ``text`` spells.

    >>> str(parse("css( x = lookup, z=bp(5) )"))
    'css(x=lookup, z=bp(5))'
    """
    text = text.strip()
    if len(text) > MAX_LENGTH:
        raise InputError(f"a spec of {len(text):,} characters is past the limit of {MAX_LENGTH:,}.")
    if path := _IMPORT_PATH.match(text):
        call = _parse_call("f" + text[path.end() :], shown=text)
        return Spec(path.group(), call.args, call.kwargs)
    return _parse_call(text, shown=text)


def _parse_call(text: str, shown: str) -> Spec:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SyntaxWarning)
            tree = ast.parse(text, mode="eval").body
        value = _read(tree, depth=0)
        if not isinstance(value, Spec):
            raise ValueError("it does not start with a name")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        reason = error.msg if isinstance(error, SyntaxError) else str(error) or "it is nested too deeply"
        if _IMPORT_PATH.search(text):
            reason += "; inside a spec, module:function needs quotes"
        shown = shown if len(shown) <= 80 else shown[:77] + "..."
        raise InputError(
            f"cannot read the spec {shown!r}: {reason}. A spec looks like name or name(option=value, ...)."
        ) from None
    return value


def _read(node: ast.expr, depth: int) -> Any:
    if depth > MAX_NESTING:
        raise ValueError(f"it is nested more than {MAX_NESTING} deep")
    match node:
        case ast.Constant(value=None | int() | float() | str() as value):
            return value
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float() as number)):
            return -number
        case ast.UnaryOp(op=ast.UAdd(), operand=ast.Constant(value=int() | float() as number)):
            return number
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
