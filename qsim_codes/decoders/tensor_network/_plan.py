"""How a network is contracted: in which direction, and whether exactly. It depends on the model alone."""

import itertools
import warnings
from collections.abc import Callable

import numpy as np

from qsim_codes.decoders.tensor_network._approximate import Approximation
from qsim_codes.decoders.tensor_network._exact import Trellis, trellis_widths
from qsim_codes.decoders.tensor_network._layout import Arc, Layout
from qsim_codes.decoders.tensor_network._network import Network
from qsim_codes.decoders.tensor_network._sweep import LayerSweep
from qsim_codes.decoders.tensor_network._truncated import TruncatedSweep
from qsim_codes.errors import InputError, StudyWarning

Weigh = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
"""From errors to the log weights of the classes beside each, and a mask of the shots that have none."""

_TRIED = 4
_NOT_WORTH_A_SEARCH = 6  # Bits of a state.
_WIDEST_TRELLIS = 20  # Its two states then take 128 MiB.
_ALWAYS_EXACT = 2**18  # So many states take about 0.1 ms a shot.
_MULTIPLICATIONS_PER_STATE = 8
_LEAST_TYPICAL_PROBABILITY = 1e-9
_MOST_LOST = 0.3
_MOST_DROPPED = 0.03  # Beyond this, failures were a tenth or more above the optimum.


def planned(network: Network, layout: Layout, chi: int | None) -> Weigh:
    """Exact contraction wherever it is about as fast as truncation, or is possible where that does badly."""
    if trellis_widths(network, given := list(range(len(network.sites)))).max() <= _NOT_WORTH_A_SEARCH:
        return Trellis(network, given)
    sides, corners = layout.arcs(network)
    order = narrowest_order(network, layout, sides)
    widths = trellis_widths(network, order)
    states = np.exp2(widths).sum() if widths.max() <= _WIDEST_TRELLIS else np.inf
    if states <= _ALWAYS_EXACT:
        return Trellis(network, order)
    truncated = cheapest_sweep(network, layout, corners, chi or _default_chi(network))
    if states * _MULTIPLICATIONS_PER_STATE < truncated.cost << len(network.logicals):
        return Trellis(network, order)
    try:
        approximation, is_heavy = _tried(network, truncated)
    except InputError:
        if states == np.inf:
            raise
        return Trellis(network, order)
    if is_heavy:
        if states < np.inf:
            return Trellis(network, order)
        warnings.warn(
            f"tensor_network's chi={truncated.chi} truncates heavily on this code and noise, so its rate may "
            "be well above that of maximum likelihood. Double chi until the rate stops falling.",
            StudyWarning,
            2,
        )
    return approximation


def _default_chi(network: Network) -> int:
    """A colour code's qubit has six checks and a surface code's four, and the bonds must carry them."""
    checks = ((site.symptoms[0] | site.symptoms[1]) >> network.num_observables for site in network.sites)
    return 48 if max(own.bit_count() for own in checks) > 4 else 16


def _tried(network: Network, truncated: TruncatedSweep) -> tuple[Approximation, bool]:
    """The approximation and whether it truncates heavily, unless it cannot work at all."""
    if not truncated.fits:
        raise InputError(
            f"tensor_network needs over 512 MiB for this code at chi={truncated.chi}. Lower chi; if that "
            "does not help, its checks are too long or too crowded, so use auto or bp_osd."
        )
    weights = np.array([site.weights for site in network.sites])
    if (typical := np.median(weights[:, 1:].sum(axis=1))) < _LEAST_TYPICAL_PROBABILITY:
        raise InputError(
            f"tensor_network cannot resolve error probabilities of {typical:.1e} on a code this wide: below "
            f"{_LEAST_TYPICAL_PROBABILITY:.0e}, rounding hides the errors. Use a larger p, or auto."
        )
    approximation = Approximation(truncated)
    if (trial := approximation.trial(weights)).lost > _MOST_LOST:
        raise InputError(
            f"tensor_network's chi={truncated.chi} loses the likeliest errors of this code and noise: in a "
            "trial, logical classes came out lighter than one of their errors. Raise chi, or use bp_osd."
        )
    return approximation, trial.lost > 0 or trial.dropped > _MOST_DROPPED


def narrowest_order(network: Network, layout: Layout, sides: list[Arc]) -> list[int]:
    """Of the sweeps from a side or from one qubit, and of the qubits' own order, that with fewest states."""
    points = [(start, 1) for start in range(0, len(layout.rim), 1 + len(layout.rim) // 8)]
    orders = [network.order_along(itertools.chain(*layout.layers(arc))) for arc in sides[:_TRIED] + points]
    orders.append(list(range(len(network.sites))))
    return min(orders, key=lambda order: np.logaddexp2.reduce(trellis_widths(network, order)))


def cheapest_sweep(network: Network, layout: Layout, arcs: list[Arc], chi: int) -> TruncatedSweep:
    """It starts where the logical operators lie, so that each class is fixed before anything is truncated."""
    sweeps = (TruncatedSweep(LayerSweep(network, layout.layers(arc)), chi) for arc in arcs[:_TRIED])
    return min(sweeps, key=lambda sweep: sweep.cost)
