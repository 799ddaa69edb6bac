"""The largest codes that are built."""

from qsim_codes.errors import InputError

MAX_QUBITS = 20_000_000


def require_size(count: int, what: str = "qubits") -> None:
    """Refuse a mistyped size before it exhausts the memory."""
    if count > MAX_QUBITS:
        raise InputError(f"this code would have {count:,} {what}, past the limit of {MAX_QUBITS:,}.")


MAX_ENTRIES = 1 << 25


def require_entries(height: int, width: int) -> None:
    """Refuse a mistyped size before it exhausts the memory."""
    if max(height, 1) * width > MAX_ENTRIES:
        raise InputError(
            f"this code needs a dense {height:,} by {width:,} matrix, past the limit of {MAX_ENTRIES:,} "
            "entries. Use a smaller code."
        )
