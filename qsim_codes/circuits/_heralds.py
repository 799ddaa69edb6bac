"""Finding the heralds of a circuit that does not tag them."""

import stim

from qsim_codes.circuits import _tags as tags

HERALDED_CHANNELS = ("HERALDED_ERASE", "HERALDED_PAULI_CHANNEL_1")


def with_tagged_heralds(circuit: stim.Circuit) -> stim.Circuit:
    """The circuit with a tag on each detector that reads one heralded channel's result and nothing else."""
    text = str(circuit)  # Searching it is far quicker than flattening.
    if not any(name in text for name in HERALDED_CHANNELS):
        return circuit
    lines = list(circuit.flattened())  # A detector in a loop may read a herald in some passes only.
    heralds: set[int] = set()
    claimed: set[int] = set()
    readers: dict[int, int] = {}  # An error may flip only one herald, so a second reader stays as it is.
    count = 0
    for at, line in enumerate(lines):
        if line.name in HERALDED_CHANNELS:
            heralds.update(range(count, count + line.num_measurements))
        elif line.name == "DETECTOR":
            records = [count + target.value for target in line.targets_copy()]
            if tags.HERALD in tags.fields(line.tag):
                claimed.update(records)
            elif len(records) == 1 and records[0] in heralds:
                readers.setdefault(records[0], at)
        count += line.num_measurements
    untagged = {at for record, at in readers.items() if record not in claimed}
    if not untagged:
        return circuit
    tagged = stim.Circuit()
    for at, line in enumerate(lines):
        if at in untagged:
            tag = tags.of_found_herald(line.tag)
            line = stim.CircuitInstruction(line.name, line.targets_copy(), line.gate_args_copy(), tag=tag)
        tagged.append(line)
    return tagged
