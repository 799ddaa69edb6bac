"""Write the example circuits in this folder. Their names suit ``sinter collect --metadata_func auto``."""

from pathlib import Path

import qsim_codes as qc

# Small enough for lookup, and with errors that matching can take.
EXAMPLES = [
    ("repetition", 5, "bit_flip", 0.1, "Z"),
    ("surface", 3, "depolarizing", 0.05, "XZ"),
    ("surface", 3, "phase_flip", 0.05, "X"),
    ("toric", 3, "bit_flip", 0.05, "Z"),
]


def files() -> dict[str, str]:
    """Each example's text, by file name."""
    return {
        f"code={family},d={d},noise={noise},p={p},basis={basis}.stim": (
            f"{qc.circuit(f'{family}(d={d})', noise, p, basis)}\n"
        )
        for family, d, noise, p, basis in EXAMPLES
    }


if __name__ == "__main__":
    for name, text in files().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8", newline="\n")
