"""What keeps rows out of a fit: saturation, a change of decoder, and keys that split the sizes."""

import json
from collections import Counter
from collections.abc import Sequence

import numpy as np

from qsim_codes.analysis._caveats import SATURATED, Caveat, basis_caveats, code_caveats, shot_caveats
from qsim_codes.analysis._names import short_names
from qsim_codes.analysis._saturation import guessing_rate, is_saturated
from qsim_codes.analysis.thresholds._sweeps import Sweep
from qsim_codes.results._schema import DECODER, DECODER_CHOICE, OBSERVABLES, ROUNDS, ROUNDS_KEYS, metadata_of
from qsim_codes.spec._syntax import specs_within

_BEYOND_GUESSING = 1.1


def saturated_rows(sweep: Sweep) -> np.ndarray:
    """Where rows do not give their number of observables, it is the least that explains their rates."""
    most = sweep.intervals()[:, 0].max()
    least = next(count for count in range(1, 5) if most < _BEYOND_GUESSING * guessing_rate(count))
    least = least if least <= 2 else 64  # Rates near 1 fit any larger number.
    assumed = ((task, None if OBSERVABLES in metadata_of(task) else least) for task in sweep.rows)
    return np.array([is_saturated(task, observables=count) for task, count in assumed])


def decoder_change(sweep: Sweep, is_held: bool = False) -> Caveat | None:
    """``is_held`` says that the run held its choice, whatever the decoder's spec."""
    if not sweep.choices:
        return None
    names = short_names(sweep.choices)
    largest = max(sweep.choices, key=lambda choice: sweep.choices[choice][-1])
    places = (
        f"{names[choice]} at {sweep.size_key} = {', '.join(f'{size:g}' for size in sizes)}"
        for choice, sizes in sweep.choices.items()
    )
    fits = "Each is fitted by itself" if DECODER_CHOICE in sweep.setting else "This fit mixes them"
    specs = specs_within([sweep.decoder, metadata_of(sweep.rows[0]).text(DECODER)])
    remedy = (
        "A choice is held only within one run, and a folder keeps its rows' choices. Run all sizes "
        "together into a new folder (--out)"
        if is_held or any(spec.name == "auto" and spec.kwargs.get("hold") for spec in specs)
        else "To hold one over all sizes, use --decoder 'auto(hold=True)'"
    )
    return Caveat(
        "the decoder changed",
        f"{sweep.decoder} chose {' and '.join(places)}. {fits}. {remedy}, "
        f"or name it, as in --decoder '{largest}'.",
    )


def sweep_caveats(sweep: Sweep) -> list[Caveat]:
    found = [change] if (change := decoder_change(sweep)) else []
    if count := int(saturated_rows(sweep).sum()):
        found.append(Caveat(f"{count} of {len(sweep.rows)} rows saturated", SATURATED.meaning))
    for (mark, why), count in Counter(shot_caveats(sweep.rows)).items():
        found.append(Caveat(f"{mark} in {count} of {len(sweep.rows)} rows", why))
    for size, metadata in zip(sweep.sizes, map(metadata_of, sweep.rows), strict=True):
        found += basis_caveats(metadata)
        found += [
            Caveat(f"{mark} at {sweep.size_key} = {size:g}", why) for mark, why in code_caveats(metadata)
        ]
    return found


def splitting_keys(found: Sequence[Sweep]) -> list[list[str]]:
    """For each sweep of one size, the fewest keys that set it apart from one with another size."""
    terms = [
        {(key, json.dumps(value, sort_keys=True)) for key, value in sweep.setting.items()} for sweep in found
    ]
    sizes = [set(sweep.sizes.tolist()) for sweep in found]

    def keys_of(at: int) -> list[str]:
        differences = (
            {key for key, _ in terms[at] ^ terms[other]}
            for other, sweep in enumerate(found)
            if sweep.decoder == found[at].decoder and not sizes[other] <= sizes[at]
        )
        return sorted(min(differences, key=len, default=()))

    return [keys_of(at) if len(sizes[at]) == 1 else [] for at in range(len(found))]


def why_one_size(whole: Sweep, kept: Sweep, split_by: list[str]) -> str | None:
    """Why a sweep has fewer than two sizes, if the statistics have more."""
    if len(set(kept.sizes)) > 1:
        return None
    if len(set(kept.sizes)) < len(set(whole.sizes)):
        return "fewer than two sizes have rows that are not saturated; use fewer rounds or a lower p"
    only = f"there is only one size, {whole.size_key} = {whole.sizes[0]:g}"
    if split_by == [DECODER_CHOICE]:
        return f"{only}, because the decoder changed with the size"
    if not split_by:
        return None
    flags = " ".join(f"--ignore-key {key}" for key in _as_keys(split_by, whole))
    return (
        f"{only}, because the other sizes differ in {', '.join(split_by)}; "
        f"if they are one experiment all the same, give {flags}"
    )


def _as_keys(names: list[str], sweep: Sweep) -> list[str]:
    """A setting's names as the metadata spells them: rounds may be r, or be given per size."""
    rounds = ROUNDS if ROUNDS in metadata_of(sweep.rows[0]) else ROUNDS_KEYS[-1]
    aliases = (ROUNDS, f"rounds / {sweep.size_key}")
    return list(dict.fromkeys(rounds if name in aliases else name for name in names))
