"""Exact contraction of a narrow network, on the minimal trellis of its stabilizers and logical operators."""

import itertools
import operator

import numpy as np

from qsim_codes.decoders.tensor_network._network import Echelon, Network, sum_of


def trellis_widths(network: Network, order: list[int]) -> np.ndarray:
    """The bits of the minimal trellis's state after each site, with the class kept to the end."""

    def ranks(sites: list[int], shift: int) -> np.ndarray:
        seen, counts = Echelon(), [0]
        for site in sites:
            for symptom in network.sites[site].symptoms:
                seen.add(symptom >> shift)
            counts.append(len(seen.rows))
        return np.array(counts)

    future = ranks(order[::-1], network.num_observables)[::-1]
    return (ranks(order, 0) + future - future[0])[1:]


class Trellis:
    """A state says which of the generators that span a cut are applied. Logical ones span every later cut."""

    def __init__(self, network: Network, order: list[int]) -> None:
        from qsim_codes.kernels.contraction._trellis import Sections

        self._order, size = order, 2 * len(order)
        symptoms = [symptom for site in order for symptom in network.sites[site].symptoms]
        places = [1 << 2 * place + bit for place in np.argsort(order).tolist() for bit in (0, 1)]
        seen = Echelon(floor=size)
        left = [seen.add(symptom << size | 1 << bit) for bit, symptom in enumerate(symptoms) if symptom]
        stabilizers = [error for error in left if not error >> size]
        # The stabilizers end at distinct bits, in order. Distinct starts too make their spans minimal.
        starting: dict[int, int] = {}
        for error in stabilizers + [sum_of(places, error) for error in network.logicals.values()]:
            while (start := (error & -error).bit_length() - 1) in starting:
                error ^= starting[start]
            starting[start] = error
        is_logical = set(list(starting.values())[len(stabilizers) :])

        active: list[int] = []
        strides, branches = [], []
        for section in range(len(order)):
            links = {error: 4 << place | error >> 2 * section & 3 for place, error in enumerate(active)}
            begun = [starting[bit] for bit in (2 * section, 2 * section + 1) if bit in starting]
            links |= {error: error >> 2 * section & 3 for error in begun}
            active = [error for error in links if error >> 2 * section + 2 or error in is_logical]
            ended = [link for error, link in links.items() if error not in active]
            strides.append(list(itertools.accumulate(map(links.__getitem__, active), operator.xor)))
            branches.append([sum_of(ended, chosen) for chosen in range(1 << len(ended))])
        widths, fans = np.array(list(map(len, strides))), np.array(list(map(len, branches)))
        weights = np.array([network.sites[site].weights for site in order])
        self._sections = Sections(
            widths, _padded(strides, widths.max() + 1), fans, _padded(branches, 4), weights
        )

        flips = [sum_of(symptoms, error) for error in active]
        classes = [sum((each >> bit & 1) << at for at, bit in enumerate(network.logicals)) for each in flips]
        self._state_of_class = np.argsort([sum_of(classes, state) for state in range(1 << len(active))])

    def __call__(self, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The log weight of each class beside each error, up to a constant, and the shots in doubt: none."""
        from qsim_codes.kernels.contraction._floats import workspace
        from qsim_codes.kernels.contraction._trellis import sum_paths, sum_paths_in_logs

        patterns = np.ascontiguousarray((errors[:, ::2] | errors[:, 1::2] << 1)[:, self._order])
        sums = np.empty((len(errors), len(self._state_of_class)))
        space = workspace(5 + (2 << self._sections.widths.max()), np.float64)
        sum_paths(self._sections, patterns, space, sums)
        with np.errstate(divide="ignore"):
            logs = np.log(sums)
            if (underflowed := ~np.isfinite(logs).all(axis=1)).any():
                again = sums[underflowed]
                sum_paths_in_logs(
                    self._sections, np.log(self._sections.weights), patterns[underflowed], again
                )
                logs[underflowed] = again
        return logs[:, self._state_of_class], np.zeros(len(errors), np.bool_)


def _padded(rows: list[list[int]], width: int) -> np.ndarray:
    return np.array([row + [0] * (width - len(row)) for row in rows], np.int64)
