"""Packing gates into parallel layers."""

import numpy as np

from qsim_codes.kernels._compile import bit, kernel, lowest_bit


@kernel
def earliest_layers(controls: np.ndarray, targets: np.ndarray, wires: int) -> np.ndarray:
    """The layer of each gate, placed in order and as early as it can go.

    A gate with ``control == target`` acts on one wire and commutes with nothing there. Two others
    commute unless one's control is the other's target, and may then change places.
    """
    level = np.zeros(wires, np.int64)
    for gate in range(len(controls)):
        control, target = controls[gate], targets[gate]
        level[control] = level[target] = max(level[control], level[target]) + 1
    deepest = level.max() if wires else 0
    busy = np.zeros((wires, deepest // 64 + 1), np.uint64)
    control_from = np.zeros(wires, np.int64)
    target_from = np.zeros(wires, np.int64)
    layers = np.empty(len(controls), np.int64)
    for gate in range(len(controls)):
        control, target = controls[gate], targets[gate]
        start = max(control_from[control], target_from[target])
        word = start >> 6
        free = ~(busy[control, word] | busy[target, word] | (bit(start) - np.uint64(1)))
        while not free:
            word += 1
            free = ~(busy[control, word] | busy[target, word])
        layer = layers[gate] = 64 * word + lowest_bit(free)
        busy[control, word] |= bit(layer)
        busy[target, word] |= bit(layer)
        target_from[control] = max(target_from[control], layer + 1)
        control_from[target] = max(control_from[target], layer + 1)
    return layers
