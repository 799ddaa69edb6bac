import functools
import itertools

import numpy as np
import pytest
import stim

import qsim_codes as qc
from qsim_codes.exact._codes import dense_code
from qsim_codes.exact._measurements import noisy_states, pretty_good
from qsim_codes.exact._noise import dense_noise
from qsim_codes.exact._solve import ExactProblem
from tests.codes.qudit_examples import five_qudit, three_qudit
from tests.decoders.support import predict
from tests.exact import literal
from tests.exact.support import needs_cvxpy


class RandomCase:
    """A code of d states in dimension 6, under a channel that is nearly unitary for small ``strength``."""

    def __init__(self, seed, d=2, strength=1.0, bias=1.0):
        random = np.random.default_rng(seed)
        self.encoding = literal.isometry(random, 6, d)
        self.kraus = [
            np.sqrt(1 - strength) * np.eye(6),
            *np.sqrt(strength) * literal.isometry(random, 12, 6).reshape(2, 6, 6),
        ]
        first = literal.isometry(random, d, d)
        mixing = np.linalg.qr(
            (1 - bias) * np.fft.fft(np.eye(d), norm="ortho")
            + bias * (np.eye(d) + 0.3 * literal.isometry(random, d, d))
        )[0]
        self.bases = first, mixing.T @ first
        self.povms = [literal.random_povm(random, d, 6) for _ in range(2)]

    def solve(self, decoder):
        return qc.decode_exactly(qc.codewords(self.encoding.T), qc.kraus(self.kraus), decoder=decoder)

    def noisy(self):
        return np.array([operator @ self.encoding for operator in self.kraus]).transpose(1, 0, 2)


@pytest.mark.parametrize("d", [2, 3, 4])
def test_the_decoder_is_definition_1(d):
    case = RandomCase(d, d)
    expected = literal.c_to_q(literal.noisy_bell_pair(case.encoding, case.kraus), *case.bases, *case.povms)
    decoder = qc.exact_c_to_q(*case.bases, povms=case.povms)
    recovery = qc.recovery_operators(qc.codewords(case.encoding.T), qc.kraus(case.kraus), decoder=decoder)
    assert np.allclose(literal.decoded_pair(case.encoding, case.kraus, recovery), expected)
    result, bell = case.solve(decoder), np.eye(d).ravel() / np.sqrt(d)
    assert result.quantum_error == pytest.approx(literal.distance_from_bell_pair(expected))
    assert result.twirled_error == pytest.approx(1 - (bell @ expected @ bell).real)
    assert result.twirl.sum() == pytest.approx(1)


def test_petz_and_the_pretty_good_measurements_are_their_formulas():
    case = RandomCase(0)
    noisy = case.noisy()[:, 1:]
    states = [noisy[:, :, j] @ noisy[:, :, j].conj().T for j in range(2)]
    for projection_based, parts in [(False, states), (True, [literal.power(state, 0) for state in states])]:
        root, outside = literal.power(sum(parts), -0.5), np.eye(6) - literal.power(sum(parts), 0)
        found = pretty_good(noisy_states(noisy, np.eye(2)), projection_based)
        assert np.allclose(found, [root @ part @ root + outside / 2 for part in parts])
    recovery = [noisy[:, e].conj().T @ literal.power(sum(states), -0.5) for e in range(2)]
    rho = literal.decoded_pair(case.encoding, case.kraus, recovery)
    assert case.solve("petz").quantum_error == pytest.approx(literal.distance_from_bell_pair(rho))


@pytest.mark.parametrize(
    "spec",
    [
        "petz",
        pytest.param("optimal", marks=needs_cvxpy),
        *(
            f"c_to_q({order}, {m}, {form})"
            for order in ("Z, X", "X, Z")
            for m in ("pgm", "projection")
            for form in ("naimark", "simple")
        ),
    ],
)
@pytest.mark.parametrize("d", [2, 3])
def test_a_decoders_kraus_operators_are_a_channel_and_give_its_error(spec, d):
    case = RandomCase(1, d)
    for kraus in (case.kraus, [np.eye(6)]):  # The second leaves levels on which the decoder must guess.
        problem = qc.codewords(case.encoding.T), qc.kraus(kraus), None, spec
        recovery = qc.recovery_operators(*problem)
        assert np.abs(np.einsum("kxc,kxC->cC", recovery.conj(), recovery) - np.eye(6)).max() < 1e-12
        rho = literal.decoded_pair(case.encoding, kraus, recovery[:, :d])
        assert qc.decode_exactly(*problem).twirled_error == pytest.approx(literal.infidelity(rho), abs=1e-12)


def test_theorem_1_is_equation_33_on_a_bare_qubit():
    """Bit flips turn Z into its opposite, and leave a vector at the angle t with the amplitude sin 2t."""
    p, cos, sin = 0.1, np.cos(0.5), np.sin(0.5)
    bases = [np.eye(2), np.array([[cos, sin], [-sin, cos]])]
    decoder = qc.exact_c_to_q(*bases, povms=[[np.outer(row, row) for row in basis] for basis in bases])
    result = qc.decode_exactly(qc.codewords(np.eye(2)), "bit_flip", p, decoder)
    second, xi = p * np.cos(1) ** 2, 1 - (cos + sin) ** 2 / 2
    assert (*result.classical_errors, result.complementarity) == pytest.approx((p, second, xi))
    assert result.quantum_bound == pytest.approx(np.sqrt(p * (2 - p)) + np.sqrt(second) + np.sqrt(xi))


def test_proposition_3_is_equation_44_on_a_damped_qubit():
    """The Z states are diag(1, 0) and diag(p, 1 - p), and the X states have Bloch vectors (+-x, 0, p)."""
    p, spec = 0.7, "c_to_q(measurement=projection)"
    x = np.sqrt(1 - p)
    expected = p / (1 - p), (1 - x**2 + p**2) / (1 - np.hypot(x, p))
    result = qc.decode_exactly(qc.codewords(np.eye(2)), "amplitude_damping", p, spec)
    assert result.classical_bounds == pytest.approx(expected)


@pytest.mark.parametrize("form", ["naimark", "simple"])
def test_theorem_1_and_propositions_1_and_3_hold_on_random_cases(form):
    informative = biased = 0
    for seed, strength, bias, measurement in itertools.product(
        range(6), (0.001, 0.03, 1), (0, 0.1, 1), ("pgm", "projection")
    ):
        case = RandomCase(seed, 2 + seed % 2, strength, bias)
        for bases in (case.bases, case.bases[::-1]):
            result = case.solve(qc.exact_c_to_q(*bases, measurement, form))
            assert result.twirled_error - 1e-12 <= result.quantum_error <= result.quantum_bound
            assert all(
                error <= bound
                for error, bound in zip(
                    result.classical_errors, result.classical_bounds or (1, 1), strict=True
                )
            )
            informative += result.quantum_bound < 0.5
            biased += result.complementarity > 0.2 and result.quantum_bound < 1
    assert informative > 20
    assert biased > 10


def test_complementarity_is_zero_for_unbiased_bases_and_greatest_for_equal_ones():
    unbiased, equal = (
        qc.decode_exactly("haar(3, 2)", "bit_flip", 0, f"c_to_q(Z, {second})") for second in "XZ"
    )
    assert (unbiased.complementarity, unbiased.quantum_error) == pytest.approx((0, 0), abs=1e-12)
    assert (equal.complementarity, equal.quantum_error) == pytest.approx((0.75, 0.75))


@pytest.mark.parametrize("spec", ["five_qubit", "steane", 'stabilizers("-YYII", "XXXX")'])
def test_a_stabilizer_codes_isometry_has_its_checks_and_logicals(spec):
    code, isometry = qc.code(spec), dense_code(spec).isometry

    def acting(row, sign=1):
        pauli = stim.PauliString.from_numpy(xs=row[: code.n] == 1, zs=row[code.n :] == 1, sign=int(sign))
        return isometry.conj().T @ pauli.to_unitary_matrix(endian="big") @ isometry

    assert all(
        np.allclose(acting(*check), np.eye(2**code.k))
        for check in zip(code.stabilizers.toarray(), code.signs, strict=True)
    )
    for letter, logicals in (("X", code.logical_x), ("Z", code.logical_z)):
        assert np.allclose(
            acting(logicals.toarray()[0]),
            stim.PauliString(letter.ljust(code.k, "I")).to_unitary_matrix(endian="big"),
        )


def test_the_exact_decoder_and_the_surrogate_agree_on_the_steane_code():
    """Measure every qubit and decode classically, as POVMs on one side and as a stim circuit on the other."""
    code, p, words = qc.steane(), 0.1, np.array(list(itertools.product((0, 1), repeat=7)))
    checks, povms = code.hz.toarray(), []
    nearest = {tuple(checks @ error % 2): error for error in words[words.sum(axis=1) <= 1]}
    values = np.array([(word + nearest[tuple(checks @ word % 2)]).sum() % 2 for word in words])
    for frame in (np.eye(128), functools.reduce(np.kron, [np.array([[1, 1], [1, -1]]) / np.sqrt(2)] * 7)):
        povms.append([frame @ np.diag(values == bit) @ frame for bit in (0, 1)])
    exact = qc.decode_exactly(code, "depolarizing", p, qc.exact_c_to_q(povms=povms))

    errors = np.array(list(itertools.product((0, 1), repeat=14)))
    hit = (errors[:, :7] | errors[:, 7:]).sum(axis=1)
    logicals = np.vstack([code.logical_x.toarray(), code.logical_z.toarray()])
    dem = qc.circuit(code, p=p, basis="XZ", experiment="teleport").detector_error_model()
    wrong = (
        predict("c_to_q(x=lookup, z=lookup)", dem, code.syndrome(errors))
        != np.roll(errors, 7, axis=1) @ logicals.T % 2
    )
    chances = (p / 3) ** hit * (1 - p) ** (7 - hit)
    assert exact.quantum_error == pytest.approx(chances @ wrong.any(axis=1))
    assert exact.classical_errors == pytest.approx(tuple(chances @ wrong[:, ::-1]))
    assert exact.twirl[1, 1] == pytest.approx(chances @ wrong.all(axis=1))


@pytest.mark.parametrize("decoder", ["petz", "c_to_q", "c_to_q(X, Z)"])
def test_the_damping_codes_error_falls_as_the_square_of_the_damping(decoder):
    large, small = (
        qc.decode_exactly("four_qubit_damping", "amplitude_damping", p, decoder).quantum_error
        for p in (1e-2, 1e-3)
    )
    assert np.log10(large / small) == pytest.approx(2, abs=0.05)


def test_erasure_and_rotation_match_closed_forms():
    p = 0.2  # The five-qubit code loses everything to three erasures, and nothing to two.
    lost = 10 * p**3 * (1 - p) ** 2 + 5 * p**4 * (1 - p) + p**5
    assert qc.decode_exactly("five_qubit", "erasure", p, "petz").quantum_error == pytest.approx(0.75 * lost)
    assert qc.decode_exactly("five_qubit", "coherent_rotation(Y)", p).quantum_error == pytest.approx(
        0, abs=1e-12
    )
    fixed = qc.exact_c_to_q(
        povms=[[np.diag([1, 0]), np.diag([0, 1])], [[[0.5, s], [s, 0.5]] for s in (0.5, -0.5)]]
    )
    unaware = qc.decode_exactly(qc.codewords(np.eye(2)), "coherent_rotation", p, fixed)
    assert (unaware.quantum_error, unaware.twirled_error) == pytest.approx((p**0.5, p))


def test_noise_on_each_qubit_is_the_tensor_product():
    code, noise = dense_code("haar(3)"), dense_noise("amplitude_damping")
    whole = literal.on_each(literal.damping(0.3), 3)
    noisy = ExactProblem(code, noise, 0.3).noisy(uses_blocks=False)
    assert np.allclose(
        np.einsum("cea,CeA->caCA", noisy, noisy.conj()).reshape(16, 16) / 2,
        literal.noisy_bell_pair(code.isometry, whole),
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("steane", "kraus([[[1, 0], [0, 0.5]]])"), "not a channel"),
        (("codewords([[1, 0], [1, 1]])", "bit_flip", 0.1), "codewords are not orthonormal"),
        (("steane", "bit_flip", 0.1, "c_to_q(second=[[1, 0], [1, 0]])"), "second basis are not orthonormal"),
        (
            ("steane", "bit_flip", 0.1, "c_to_q(povms=[[[[1]], [[1]]], [[[1]], [[0]]]])"),
            "first POVM does not sum to the identity",
        ),
        (
            ("steane", "bit_flip", 0.1, "c_to_q(povms=[[[[1]], [[0]]], [[[2]], [[-1]]]])"),
            "second POVM is not positive",
        ),
        (
            ("steane", "bit_flip", 0.1, "c_to_q(povms=[[[[1]], [[0]]], [[[1]], [[0]]]])"),
            "2 matrices of size 128",
        ),
        (("surface(4)", "depolarizing", 0.1), r"needs about [\d,]+ GiB"),
        (("toric(8)", "bit_flip", 0.1), r"needs about 2\^\d+ bytes"),
        (("stean", "bit_flip", 0.1), "Did you mean 'steane'"),
        ((five_qudit(3), "coherent_rotation", 0.1), "acts on dimension 2, but .* has 243"),
        ((five_qudit(7), "depolarizing", 0.1), "needs about"),
        (("surface(4)", "erasure", 0.1), r"2\^16 patterns"),
        (("steane", "per_symbol(amplitude_damping)", 0.1), "takes Pauli noise or erasure"),
        (("haar(3)", "bit_flip", 0.1, "syndrome"), "not a stabilizer code"),
        (("cws_5_6_2", "erasure", 0.1, "syndrome"), "not a stabilizer code"),
        ((qc.codewords(np.eye(2, 6)), "bit_flip", 0.1, "syndrome"), "prime dimension"),
        (("repetition(3)", "kraus([[[1, 0], [0, 1], [0, 0]]])", None, "syndrome"), "leaves dimension 27"),
        (("steane", "erasure", 0.1, "assuming(petz, bit_flip)"), "Assume noise with the same output"),
        (("steane", "bit_flip", 0.1, "assuming(petz)"), "needs a noise or a p"),
        (("steane", "bit_flip", 0.1, "assuming(petz, p=2)"), "p must be a number, from 0 to 1"),
        (("steane", "bit_flip", 0.1, "assuming(assuming(petz, p=0.1), bit_flip)"), "in one call"),
        (("steane", "bit_flip", 0.1, "assuming(petz, kraus([[[1, 0], [0, 1]]]), 0.1)"), "takes no p"),
        (("steane", "kraus([[[1, 0], [0, 1]]])", None, "assuming(petz, p=0.1)"), "name the assumed noise"),
        (("steane", "kraus([[[1, 0], [0, 1]]])", None, "assuming(petz, bit_flip)"), "no p to pass on"),
        (("steane", "weight(1)"), "no Kraus form"),
        (("steane", "amplitude_damping"), "needs p"),
        (("codewords([[1, 0, 0], [0, 1, 0]])", "coherent_rotation", 0.1), "no power of that"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, cause):
    with pytest.raises(qc.InputError, match=cause):
        qc.decode_exactly(*arguments)


def test_a_support_that_rounding_hides_is_warned_of():
    spec = "c_to_q(measurement=projection)"
    assert qc.decode_exactly("haar(3)", "amplitude_damping", 0.1, spec).quantum_error == pytest.approx(0.75)
    with pytest.warns(qc.StudyWarning, match="too small to tell from 0"):
        qc.decode_exactly("haar(3)", "amplitude_damping", 1e-12, spec)


def test_a_code_over_four_elements_is_decoded_on_its_qubits():
    p = 0.2  # Each pair of qubits is one qudit, and the code loses everything to two erased qudits.
    erase = literal.erasure(p, 4)
    result = qc.decode_exactly(three_qudit(4), qc.kraus(erase), decoder="petz")
    assert result.quantum_error == pytest.approx(15 / 16 * (3 * p**2 * (1 - p) + p**3))
    assert dense_code(five_qudit(4)).isometry.shape == (2**10, 2**2)
