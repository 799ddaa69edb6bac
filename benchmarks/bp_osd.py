"""Our BP-OSD against ldpc's on the [[144, 12, 12]] code, with bit flips at p = 0.04."""

import argparse
from dataclasses import dataclass

import ldpc
import numpy as np
import sinter
from scipy import sparse

import qsim_codes as qc
from benchmarks._race import pin_to_one_core, race, report

P = 0.04
CODE = qc.bivariate_bicycle(12, 6, "x^3 + y + y^2", "y^3 + x + x^2")


@dataclass
class Ldpc(sinter.Decoder, sinter.CompiledDecoder):
    """ldpc on the Z checks alone, with everything but its `decode` call done for the whole batch."""

    schedule: str
    scaling: float

    def compile_decoder_for_dem(self, *, dem):
        self.decoder = ldpc.BpOsdDecoder(
            sparse.csr_matrix(CODE.hz, copy=True),
            error_rate=P,
            max_iter=30,
            bp_method="minimum_sum",
            ms_scaling_factor=self.scaling,
            schedule=self.schedule,
            osd_method="osd_0",
            osd_order=0,
        )
        return self

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        bits = np.unpackbits(bit_packed_detection_event_data, axis=1, bitorder="little")
        syndromes = np.ascontiguousarray(bits[:, CODE.hx.shape[0] : CODE.stabilizers.shape[0]])
        corrections = np.array([self.decoder.decode(syndrome) for syndrome in syndromes], np.uint8)
        return np.packbits(corrections @ CODE.logical_z[:, CODE.n :].T & 1, axis=1, bitorder="little")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, default=200_000)
    pin_to_one_core()
    shots = parser.parse_args().shots
    for scaling in (0.85, 0.625):  # Our default, and a common choice for ldpc.
        print(f"\nscaling {scaling}")
        decoders = {
            "ldpc": Ldpc("parallel", scaling),
            "ldpc, serial schedule": Ldpc("serial", scaling),
            "bp_osd": qc.bp_osd(iterations=30, order=0, scaling=scaling),
        }
        report(race(qc.circuit(CODE, "bit_flip", P), decoders, shots, batch=10_000), "ldpc")


if __name__ == "__main__":
    main()
