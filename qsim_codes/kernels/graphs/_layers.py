"""Packing gates into parallel layers."""

import numpy as np

from qsim_codes.kernels._compile import bit, kernel, lowest_bit


@kernel
def earliest_layers(controls: np.ndarray, targets: np.ndarray, wires: int) -> np.ndarray:
    """The layer of each gate, placed in order and as early as it can go.

    A gate with ``control == target`` acts on one wire and commutes with nothing there. Two others
    commute unless one's control is the other's target, and may then change places.
    """
    busy = np.zeros((wires, 1), np.uint64)
    control_from = np.zeros(wires, np.int64)
    target_from = np.zeros(wires, np.int64)
    layers = np.empty(len(controls), np.int64)
    for gate in range(len(controls)):
        control, target = controls[gate], targets[gate]
        start = max(control_from[control], target_from[target])
        word, too_early = start >> 6, bit(start) - np.uint64(1)
        while True:
            if word == busy.shape[1]:
                busy = np.hstack((busy, np.zeros_like(busy)))
            free = ~(busy[control, word] | busy[target, word] | too_early)
            if free:
                break
            word, too_early = word + 1, np.uint64(0)
        layer = layers[gate] = 64 * word + lowest_bit(free)
        busy[control, word] |= bit(layer)
        busy[target, word] |= bit(layer)
        target_from[control] = max(target_from[control], layer + 1)
        control_from[target] = max(control_from[target], layer + 1)
    return layers
