"""The style that tables have in common."""

from collections.abc import Collection, Iterable

from rich.box import SIMPLE_HEAD
from rich.table import Table


def new_table(headings: Iterable[str], numbers: Collection[str] = ()) -> Table:
    """An empty table. The columns in ``numbers`` are aligned to the right."""
    table = Table(box=SIMPLE_HEAD, collapse_padding=True, pad_edge=False)
    for heading in headings:
        table.add_column(heading, justify="right" if heading in numbers else "left", overflow="fold")
    return table
