"""Printing tables."""

from typing import Any


def show(renderable: Any) -> None:
    """Fit a terminal's width, but leave rows whole in a pipe or a file."""
    from rich.console import Console

    Console(width=None if Console().is_terminal else 10_000, highlight=False).print(renderable)
