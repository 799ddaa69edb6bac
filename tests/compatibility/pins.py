"""A wide sample of studies, and what is compared of them. pins.json holds the results of commit e8f7d7a."""

import hashlib
import re
import warnings

import numpy as np
import sinter
import stim

import qsim_codes as qc
from tests.studies.in_process import sampled

GROSS_HALF = 'bivariate_bicycle(6, 6, "x^3+y+y^2", "y^3+x+x^2")'
SMALL_AEL = "ael(toric(3), steane, random_regular(18, 7, 2))"
QUBIT_CODES = [
    "steane",
    "five_qubit",
    "shor",
    "repetition(5)",
    "surface(5)",
    "toric(4)",
    "color(5)",
    GROSS_HALF,
    'generalized_bicycle(5, "1+x^4", "1+x+x^2+x^4")',
    "hypergraph_product(hamming(3), ring(3))",
    "random_css(12, 2)",
    "wozencraft(3, 4)",
    'stabilizers("XXXX", "-ZZZZ", "-YYYY")',
    "nested_css(duadic(23))",
    "quantum_bch(31, 5)",
    "asymmetric(bch(15, 3), bch(15, 5))",
    "hermitian(duadic(13, 4, -2))",
    "enlarge(reed_muller(1, 3), reed_muller(2, 3))",
    "lengthen(steane)",
    "puncture(five_qubit)",
    "subcode(toric(3))",
    "concatenate(steane, five_qubit)",
    "concatenate(surface(3), steane)",
    "compose(toric(3), repetition(2))",
    "quantum_tanner(cyclic(2), reed_muller(1, 3))",
    "error_reduction(64, 32)",
    "spielman(128)",
    "unfold(reed_solomon(8, 7, 1))",
    "purity_testing(8, 2, 1)",
]
SYMBOL_CODES = [
    "fold(toric(4), 2)",
    "fold(spielman(32), 2)",
    "reed_solomon(8, 7, 1)",
    "reed_solomon(16, 15, 5)",
    "reed_solomon(7, 6, 2)",
    "folded_reed_solomon(16, 15, 3, 3)",
    "quantum_mds(3, 10, 3)",
    "shorten(quantum_mds(3, 10, 3), 7)",
    "nested_css(golay(3))",
    "concatenate(reed_solomon(8, 7, 1), reed_solomon(8, 7, 1))",
    "ael(reed_solomon(8, 8, 2), reed_solomon(8, 7, 1), random_regular(8, 7))",
    SMALL_AEL,
    "entanglement_assisted(repetition(5), repetition(5))",
]
PAULI_NOISE = ["bit_flip", "phase_flip", "biased(10)", "pauli(1, 2, 3)", "erasure"]
FIXED_NOISE = ["weight(2)", "weight(2, each=bit_flip)", "burst(3)", "adversary(2)"]
MODEL_DECODERS = ["bp", "bp_osd(order=5)", "relay", "matching", "matching(correlated=True)", "lookup"]
MODEL_DECODERS += ["css(x=matching, z=bp, sharpen=True)", "c_to_q(x=lookup, z=lookup)", "window(auto)"]
MEMORY = {"experiment": "memory", "p": 0.004, "rounds": [1, 2, 5]}
KEYED = "folded_reed_solomon(256, 255, 15, 15)"


class Holder(sinter.Decoder):
    """A user's decoder that holds built-in objects."""

    def __init__(self, inner):
        self.inner = inner

    def compile_decoder_for_dem(self, *, dem):
        return self.inner.compile_decoder_for_dem(dem=dem)


STUDIES = {
    "qubit codes": {"codes": QUBIT_CODES, "p": 0.04, "basis": ["Z", "XZ"]},
    "erased qubit codes": {"codes": QUBIT_CODES[::3], "noise": "erasure", "p": 0.3, "basis": "X"},
    "symbol codes": {"codes": SYMBOL_CODES, "noise": ["depolarizing", "erasure"], "p": 0.2, "basis": "XZ"},
    "noise": {"codes": ["color(5)", "reed_solomon(8, 7, 1)"], "noise": PAULI_NOISE + FIXED_NOISE, "p": 0.15},
    "model decoders": {"codes": "surface(3)", "p": 0.15, "basis": "XZ", "decoders": MODEL_DECODERS},
    "paired": {"codes": "toric(4)", "p": 0.1, "decoders": ["matching", "bp"], "paired": True},
    "algebraic": {"codes": SYMBOL_CODES[2:5], "noise": "weight(3)", "decoders": ["unique", "list"]},
    "erasure": {"codes": SYMBOL_CODES[:5], "noise": "erasure", "p": 0.4, "decoders": "erasure"},
    "ael": {
        "codes": SMALL_AEL,
        "noise": "weight(2)",
        "decoders": ["ael", "ael(outer=matching)", "ael(reliabilities=False)", "list(radius=2, trials=4)"],
    },
    "staged outer": {"codes": "concatenate(spielman(32), steane)", "p": 0.1, "decoders": ["auto", "ael"]},
    "flipping": {
        "codes": "spielman(128, d1=5, d2=9)",
        "p": 0.004,
        "decoders": ["error_reduction", "error_reduction(method=parallel)"],
    },
    "mismatch": {"codes": QUBIT_CODES[24], "p": 0.02, "decoders": "mismatch"},
    "keyed": {"codes": [f"private({KEYED})", f"approximate({KEYED})"], "noise": "weight(5)", "max_shots": 8},
    "gate noise": {"codes": ["steane", "five_qubit", "reed_solomon(4, 3, 1)"], "p": 0.02, "gate_noise": 0.01},
    "teleport": {"codes": ["steane", "surface(3)"], "experiment": "teleport", "p": 0.1, "basis": ["X", "XZ"]},
    "switching": {"codes": "steane", "experiment": "teleport", "p": 0.1, "output": "surface(3)"},
    "memories": MEMORY
    | {
        "codes": ["surface(3)", "five_qubit", "color(3)", QUBIT_CODES[12]],
        "noise": ["uniform", "si1000", "phenomenological"],
        "basis": ["X", "Z", "XZ"],
        "decoders": "bp_osd",
    },
    "large memories": MEMORY | {"codes": [GROSS_HALF, "toric(3)", "repetition(5)"], "rounds": 4},
    "window": MEMORY | {"codes": "surface(3)", "rounds": 12, "decoders": "window(matching, size=4)"},
    "circuits": {
        "circuits": stim.Circuit.generated(
            "surface_code:rotated_memory_x", distance=3, rounds=3, after_clifford_depolarization=0.02
        )
    },
    "matrices": {"codes": qc.CSSCode([[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]]), "p": 0.1},
}


def digest(text):
    return hashlib.sha256(str(text).encode()).hexdigest()[:12]


def randomness():
    """stim's seeded shots depend on its version and its vector width, and numpy's draws on its version."""
    sampler = stim.Circuit("DEPOLARIZE1(0.3) 0 1\nM 0 1").compile_sampler(seed=1)
    return digest([stim.__version__, np.__version__, sampler.sample(2000).tolist()])


def rows(name, **continued):
    """The id of each task, which hashes its circuit's text and its metadata, and its seeded counts."""
    with warnings.catch_warnings(action="ignore", category=qc.StudyWarning):
        tasks = sampled(qc.Study(**{"seed": 1, "max_shots": 256} | STUDIES[name] | continued))
    timeless = [{k: v for k, v in task.custom_counts.items() if k != "decode_microseconds"} for task in tasks]
    return [
        f"{task.strong_id[:16]} {task.errors} {digest(sorted(counts.items()))}"
        for task, counts in zip(tasks, timeless, strict=True)
    ]


def texts(code):
    """Digests of what users can print of a code."""
    built = qc.code(code)
    parts = [built.stabilizers, built.logical_x, built.logical_z]
    circuits = [str(qc.circuit(built, "biased(3)", 0.01, basis)) for basis in ("X", "XZ")]
    circuits = [re.sub(r"QUBIT_COORDS.*\n", "", text) for text in circuits]  # The release had none.
    return digest([built.name, built.signs.tolist(), [part.toarray().tolist() for part in parts], *circuits])


def holders():
    """The study whose folder is format-1/holders."""
    specs = [*MODEL_DECODERS, "auto", "relay(osd_order=3, gammas=[0, 0.5])", "list"]
    decoders = [Holder(qc.decoder(spec)) for spec in specs] + [Holder(qc.bp_osd(order=1))]
    return qc.Study(codes="surface(3)", p=0.1, decoders=decoders, max_shots=64, seed=1, save_failures=1)
