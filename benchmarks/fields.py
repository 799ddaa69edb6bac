"""Building fields and BCH codes from cold, and Reed-Solomon decoding, against galois."""

import resource
import subprocess
import sys
import time

import galois
import numpy as np

from benchmarks._race import pin_to_one_core
from qsim_codes import classical_code

FIELD = "from qsim_codes.algebra.fields._field import field; field({}).multiply(2, 3)"
BCH = "import qsim_codes; qsim_codes.classical_code('bch({}, {})').checks"
COLD = {
    "GF(256)": (FIELD.format(256), "import galois; F = galois.GF(256); F(2) * F(3)"),
    "GF(243)": (FIELD.format(243), "import galois; F = galois.GF(243); F(2) * F(3)"),
    "BCH [15, 7]": (BCH.format(15, 5), "import galois; galois.BCH(15, d=5).H"),
    "BCH [1023, 923]": (BCH.format(1023, 21), "import galois; galois.BCH(1023, d=21).H"),
}
# q, k and the number of words. The length is q - 1.
DECODING = [(256, 223, 1000), (1024, 527, 40), (257, 224, 500), (243, 210, 200)]


def seconds_in_a_fresh_process(program: str) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, "-c", program], check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def seconds_a_word(q: int, k: int, shots: int) -> tuple[float, float]:
    """Ours and galois's, on the same words with as many errors as the code corrects, once compiled."""
    n, random, over = q - 1, np.random.default_rng(1), galois.GF(q)
    theirs = galois.ReedSolomon(n, k, field=over)
    ours = classical_code(f"generalized_reed_solomon({q}, {n}, {k})").alternant
    sent = theirs.encode(over(random.integers(q, size=(shots, k))))
    hit = random.permuted(np.tile(np.arange(n) < (n - k) // 2, (shots, 1)), axis=1)
    noise = random.integers(1, q, (shots, n)) * hit
    received = sent + over(noise)
    words = np.array(received[:, ::-1], np.int32, order="C")  # galois writes the highest power first.
    ours.errors(words[:1])
    theirs.decode(received[:1], output="codeword")
    start = time.process_time()
    errors, _ = ours.errors(words)
    middle = time.process_time()
    decoded = theirs.decode(received, output="codeword")
    end = time.process_time()
    assert np.array_equal(errors[:, ::-1], noise)
    assert np.array_equal(decoded, sent)
    return (middle - start) / shots, (end - middle) / shots


def main():
    pin_to_one_core()
    print("| import and build | seconds | galois | ratio |\n" + "| --- " * 4 + "|")
    for name, programs in COLD.items():
        ours, theirs = map(seconds_in_a_fresh_process, programs)
        print(f"| {name} | {ours:.2f} | {theirs:.1f} | {theirs / ours:.0f} |", flush=True)
    print("\n| decode | microseconds a word | galois | ratio |\n" + "| --- " * 4 + "|")
    for q, k, shots in DECODING:
        ours, theirs = (1e6 * seconds for seconds in seconds_a_word(q, k, shots))
        print(f"| RS({q - 1}, {k}) | {ours:,.1f} | {theirs:,.0f} | {theirs / ours:.0f} |", flush=True)


if __name__ == "__main__":
    main()
