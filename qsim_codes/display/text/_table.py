"""The style that tables have in common."""

import math
from collections.abc import Collection, Iterable
from decimal import Decimal

from rich.box import SIMPLE_HEAD
from rich.table import Table


def new_table(headings: Iterable[str], numbers: Collection[str] = ()) -> Table:
    """An empty table. The columns in ``numbers`` are aligned to the right."""
    table = Table(box=SIMPLE_HEAD, collapse_padding=True, pad_edge=False)
    for heading in headings:
        table.add_column(heading, justify="right" if heading in numbers else "left", overflow="fold")
    return table


def percent(fraction: float) -> str:
    """To three digits, and more where those would round a part up to the whole.

    >>> percent(0.27), percent(0.99996), percent(2e-7)
    ('27%', '99.996%', '0.00002%')
    """
    digits = -math.floor(math.log10(1 - fraction)) if 0.999 < fraction < 1 else 3
    return f"{Decimal(f'{100 * fraction:.{digits}g}'):f}%"
