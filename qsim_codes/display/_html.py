"""Pieces of a self-contained web page. Every text passes through ``escape``."""

import base64
from collections.abc import Callable, Iterable
from html import escape
from typing import Any

from rich.console import Group
from rich.table import Table

from qsim_codes.display.plots._figures import rendered

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto; padding: 0 1rem;
       color: #1a1a1a; background: white; }
h2 { border-bottom: 1px solid #ccc; margin-top: 2.2rem; }
h1, h3, p, li { overflow-wrap: anywhere; }
p { white-space: pre-line; }
img { max-width: 100%; }
pre { background: #f4f4f4; padding: 0.7rem; white-space: pre-wrap; overflow-wrap: anywhere; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 0.7rem; text-align: left; }
tbody tr:nth-child(odd) { background: #f4f4f4; }
.right { text-align: right; white-space: nowrap; }
"""


def page(title: str, body: Iterable[str]) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
        f"{element('title', title)}\n<style>{_STYLE}</style>\n</head>\n<body>\n{element('h1', title)}\n"
        + "\n".join(body)
        + "\n</body>\n</html>\n"
    )


def element(tag: str, text: object) -> str:
    return f"<{tag}>{escape(str(text))}</{tag}>"


def bullets(items: Iterable[str]) -> str:
    return f"<ul>{''.join(element('li', item) for item in items)}</ul>"


def image(make_figure: Callable[[], Any], description: str) -> str:
    data = base64.b64encode(rendered(make_figure, "svg")).decode()
    return f'<p><img alt="{escape(description)}" src="data:image/svg+xml;base64,{data}"></p>'


def from_terminal(renderable: Any) -> str:
    """The tables and text that the command line prints, so that the two never disagree."""
    if isinstance(renderable, Group):
        return "\n".join(map(from_terminal, renderable.renderables))
    if not isinstance(renderable, Table):
        return element("p", renderable)
    alignments = [' class="right"' * (column.justify == "right") for column in renderable.columns]

    def row(tag: str, cells: Iterable[Any]) -> str:
        pairs = zip(alignments, cells, strict=True)
        return f"<tr>{''.join(f'<{tag}{align}>{escape(str(cell))}</{tag}>' for align, cell in pairs)}</tr>\n"

    head = row("th", (column.header for column in renderable.columns))
    body = "".join(
        row("td", cells) for cells in zip(*(column.cells for column in renderable.columns), strict=True)
    )
    return f'<div class="wide"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
