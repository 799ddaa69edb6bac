"""How a network is contracted: in which direction, and whether exactly. It depends on the model alone."""

import itertools
from collections.abc import Callable

import numpy as np

from qsim_codes.decoders.tensor_network._approximate import Approximation
from qsim_codes.decoders.tensor_network._exact import Trellis, trellis_widths
from qsim_codes.decoders.tensor_network._layout import Arc, Layout
from qsim_codes.decoders.tensor_network._network import Network
from qsim_codes.decoders.tensor_network._sweep import Sweep
from qsim_codes.decoders.tensor_network._truncated import TruncatedSweep
from qsim_codes.errors import InputError

Weigh = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
"""From errors to the log weights of the classes beside each, and a mask of the shots that have none."""

_TRIED = 4
_WIDEST_TRELLIS = 20  # Its two states then take 128 MiB.
_ALWAYS_EXACT = 2**18  # So many states take about 0.1 ms a shot.
_MULTIPLICATIONS_PER_STATE = 8
_LEAST_TYPICAL_PROBABILITY = 1e-9


def planned(network: Network, layout: Layout, chi: int) -> Weigh:
    """Exact contraction wherever it is about as fast as truncation to this bond dimension."""
    sides, corners = layout.arcs(network)
    order = narrowest_order(network, layout, sides)
    widths = trellis_widths(network, order)
    states = np.exp2(widths).sum() if widths.max() <= _WIDEST_TRELLIS else np.inf
    if states <= _ALWAYS_EXACT:
        return Trellis(network, order)
    truncated = cheapest_sweep(network, layout, corners, chi)
    typical = np.median(truncated.sweep.weights[:, 1:].sum(axis=1))
    can_truncate = truncated.fits and typical >= _LEAST_TYPICAL_PROBABILITY
    budget = truncated.cost << len(network.logicals) if can_truncate else np.inf
    if states < budget / _MULTIPLICATIONS_PER_STATE:
        return Trellis(network, order)
    if not truncated.fits:
        raise InputError(
            f"tensor_network needs over 512 MiB for this code at chi={chi}. Lower chi; if that does not "
            "help, some qubit has too many checks or some check is too long, so use auto or bp_osd."
        )
    if not can_truncate:
        raise InputError(
            f"tensor_network cannot resolve error probabilities of {typical:.1e} on a code this wide: below "
            f"{_LEAST_TYPICAL_PROBABILITY:.0e}, rounding hides the errors. Use a larger p, or auto."
        )
    return Approximation(truncated)


def narrowest_order(network: Network, layout: Layout, sides: list[Arc]) -> list[int]:
    """Of the sweeps from a side or from one qubit, and of the qubits' own order, that with fewest states."""
    points = [(start, 1) for start in range(0, len(layout.rim), 1 + len(layout.rim) // 8)]
    orders = [network.order_along(itertools.chain(*layout.layers(arc))) for arc in sides[:_TRIED] + points]
    orders.append(list(range(len(network.sites))))
    return min(orders, key=lambda order: np.logaddexp2.reduce(trellis_widths(network, order)))


def cheapest_sweep(network: Network, layout: Layout, arcs: list[Arc], chi: int) -> TruncatedSweep:
    """It starts where the logical operators lie, so that each class is fixed before anything is truncated."""
    sweeps = (TruncatedSweep(Sweep(network, layout.layers(arc)), chi) for arc in arcs[:_TRIED])
    return min(sweeps, key=lambda sweep: sweep.cost)
