"""Small files in every format, written by hand. Each is the five-qubit code or Shor's."""

import json

import numpy as np

import qsim_codes as qc

FIVE = np.array(
    [
        [1, 0, 0, 1, 0, 0, 1, 1, 0, 0],
        [0, 1, 0, 0, 1, 0, 0, 1, 1, 0],
        [1, 0, 1, 0, 0, 0, 0, 0, 1, 1],
        [0, 1, 0, 1, 0, 1, 0, 0, 0, 1],
    ]
)
HX = np.array([[1, 1, 1, 1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1, 1, 1, 1]])
HZ = np.kron(np.eye(3, dtype=int), [[1, 1, 0], [0, 1, 1]])
SHOR = np.block([[HX, 0 * HX], [0 * HZ, HZ]])
INTERLEAVED = FIVE.reshape(4, 2, 5).swapaxes(1, 2).reshape(4, 10)


def table(matrix, between=" ", form="{}"):
    return "".join(between.join(map(form.format, row)) + "\n" for row in matrix)


def market(matrix, kind="integer", head=""):
    entries = np.argwhere(matrix) + 1
    values = {"integer": " 1", "pattern": "", "real": " 1.0e+00"}[kind]
    body = "".join(f"{row} {column}{values}\n" for row, column in entries)
    sizes = f"{len(matrix)} {matrix.shape[1]} {len(entries)}"
    return f"%%MatrixMarket matrix coordinate {kind} general\n{head}{sizes}\n{body}"


def alist(matrix, padded=True, values=False):
    sides = [matrix.T, matrix]
    weights = [np.count_nonzero(side, axis=1) for side in sides]

    def block(side, entry):
        most = np.count_nonzero(side, axis=1).max()
        lists = [[entry(row, at) for at in np.flatnonzero(row)] for row in side]
        return [each + [0] * (most - len(each)) * padded for each in lists]

    lines = [matrix.shape[::-1], [each.max() for each in weights], *weights]
    lines += [line for side in sides for line in block(side, lambda row, at: at + 1)]
    lines += [line for side in sides[::-1] for line in block(side, lambda row, at: row[at])] * values
    return table(lines)


def supports(matrix, base=0):
    return [(np.flatnonzero(row) + base).tolist() for row in matrix]


COMPLEX = "%%MatrixMarket matrix coordinate complex general\n4 5 16\n" + "".join(
    f"{row + 1} {at + 1} {FIVE[row, at]} {-FIVE[row, 5 + at]}\n"
    for row, at in np.argwhere(FIVE[:, :5] | FIVE[:, 5:])
)

ONE_FILE = {
    "market": (market(FIVE), FIVE),
    "market pattern": (market(FIVE, "pattern", "% Field: GF(2)\n"), FIVE),
    "market interleaved": (market(INTERLEAVED, "real"), FIVE),
    "market by columns": (market(FIVE.T), FIVE),
    "market array": (
        "%%MatrixMarket matrix array integer general\n4 10\n" + table(FIVE.T.reshape(-1, 1)),
        FIVE,
    ),
    "market complex": (COMPLEX, FIVE),
    "alist": (alist(FIVE), FIVE),
    "alist rows first, unpadded": (alist(FIVE.T, padded=False), FIVE),
    "alist over GF(4)": (alist(SHOR[:, :9] + 2 * SHOR[:, 9:], values=True), SHOR),
    "alist over GF(4), rows first": (alist((SHOR[:, :9] + 2 * SHOR[:, 9:]).T, False, True), SHOR),
    "spaces": (table(FIVE), FIVE),
    "floats": (table(FIVE, " ", "{:.18e}"), FIVE),
    "bits": (table(FIVE, ""), FIVE),
    "bits with a bar": ("".join(f"{row[:5]}|{row[5:]}\n" for row in table(FIVE, "").split()), FIVE),
    "decimal commas": (table(FIVE, ";", "{},0"), FIVE),
    "data frame": ("," + table([range(10)], ",") + table(np.column_stack([range(4), FIVE]), ","), FIVE),
    "named columns": (table([[f"q{at}" for at in range(10)]], ",") + table(FIVE, ","), FIVE),
    "nested lists": (str(FIVE.tolist()) + "\n", FIVE),
    "printed": (f"{FIVE.astype(float)}\n", FIVE),
    "repr": (f"S = {FIVE.astype(np.uint8)!r}\n", FIVE),
    "printed and wrapped": (np.array2string(FIVE, max_line_width=14) + "\n", FIVE),
    "matlab": ("S = [" + "; ".join(table(FIVE).splitlines()) + "];\n", FIVE),
    "code tables": ("".join(f"   [{row[:9]}|{row[10:]}]\n" for row in table(FIVE).splitlines()), FIVE),
    "two printed": (f"{HX}\n\n{HZ}\n", SHOR),
    "two labelled": (f"Hz:\n{table(HZ)}Hx:\n{table(HX)}", SHOR),
    "two assigned": (f"hx = np.array({HX.tolist()})\nhz = np.array({HZ.tolist()})\n", SHOR),
    "two named at length": (f"Z stabilizer matrix = {HZ.tolist()}\nSx = {HX.tolist()}\n", SHOR),
    "rows labelled": (
        "".join(f"check{at}: {row}\n" for at, row in enumerate(table(FIVE).splitlines())),
        FIVE,
    ),
    "bits labelled": ("H=" + table(FIVE, ""), FIVE),
    "named data frame": (",a,b,c,d,e,f,g,h,i,j\n" + table(np.column_stack([range(4), FIVE]), ","), FIVE),
    "notebook": (f"Out[3]: {FIVE!r}\n", FIVE),
    "magma": (f"[10, 4, 4] Linear Code over GF(2)\nH := Matrix(GF(2),{FIVE.tolist()});\n", FIVE),
    "gap printed": (str(FIVE.tolist()).replace("0", "0*Z(2)").replace("1", "Z(2)^0") + "\n", FIVE),
    "magma flat": (f"H := Matrix(GF(2), 4, 10,\n{FIVE.ravel().tolist()});\n", FIVE),
    "magma space": (f"H := KMatrixSpace(GF(2), 4, 10) ! {FIVE.ravel().tolist()};\n", FIVE),
    "magma with one size": (f"H := Matrix(GF(2), 10, {FIVE.ravel().tolist()});\n", FIVE),
    "market unsigned": (market(FIVE).replace("integer", "unsigned-integer"), FIVE),
    "r csv": (
        '"",'
        + table([range(1, 11)], ",", '"V{}"')
        + "".join(f'"{at + 1}",' + table([FIVE[at]], ",") for at in range(4)),
        FIVE,
    ),
    "gap": (f"{FIVE.tolist()}*Z(2);\n", FIVE),
    "under titles": (f"Lifted product, group order = 7\n----\n2024-01-05\nn = 5\n{FIVE}\n", FIVE),
    "paulis in a script": (
        'five_qubit_code_stabilizers = PauliList(["XZZXI",\n "IXZZX", "XIXZZ",\n "ZXIXZ"])\n',
        FIVE,
    ),
    "paulis under titles": ("XZZX code\nSix\nGenerators of the code: XZZXI\nIXZZX\nXIXZZ\nZXIXZ\n", FIVE),
    "paulis grouped": ("XZ ZXI\nIX ZZX\nXI XZZ\nZX IXZ\n", FIVE),
    "paulis sparse, listed": ("X0 Z1 Z2 X3, X1 Z2 Z3 X4; X0*X2*Z3*Z4, Z0X1X3Z4\n", FIVE),
    "paulis": ("XZZXI\nIXZZX\nXIXZZ\nZXIXZ\n", FIVE),
    "paulis spaced": ("g1: +X Z Z X _\ng2: +_ X Z Z X\ng3: +X _ X Z Z\ng4: +Z X _ X Z\n", FIVE),
    "paulis listed": ('["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]\n', FIVE),
    "paulis sparse": ("X0 Z1 Z2 X3\nX1*Z2*Z3*X4\nX0X2Z3Z4\nZ_0 X_1 X_3 Z_4\n", FIVE),
    "paulis numbered": (",stabilizer\n0,XZZXI\n1,IXZZX\n2,XIXZZ\n3,ZXIXZ\n", FIVE),
    "paulis under headings": ("One logical qubit\nX checks\nXZZXI\nIXZZX\nZ checks\nXIXZZ\nZXIXZ\n", FIVE),
    "paulis sparse, under a title": (
        "Z2 code 2x2\nX0 Z1 Z2 X3\nX1 Z2 Z3 X4\nX0 X2 Z3 Z4\nZ0 X1 X3 Z4\n",
        FIVE,
    ),
    "latex": ("\\begin{pmatrix}\n" + table(FIVE, " & ").replace("\n", " \\\\\n") + "\\end{pmatrix}\n", FIVE),
    "under its size": ("Parameters: [[5,1,3]]\nH = [X|Z]\n4 10\n" + table(FIVE), FIVE),
    "two under titles": (f"Z-type checks (6 x 9)\n{HZ}\nX-type checks (2 x 9)\n{HX}\n", SHOR),
    "json beside logicals": (
        json.dumps({"stabilizers": ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"], "X": [[0, 1, 2, 3, 4]], "Z": []}),
        FIVE,
    ),
    "json supports": (json.dumps({"n": 9, "checks": {"X": supports(HX), "Z": supports(HZ)}}, indent=1), SHOR),
    "json from 1": (json.dumps({"n": 9, "x_checks": supports(HX, 1), "z_checks": supports(HZ, 1)}), SHOR),
    "json matrices": (json.dumps({"Hx": HX.tolist(), "Hz": HZ.tolist()}), SHOR),
    "json paulis": (json.dumps({"stabilizers": ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]}), FIVE),
}


def read(folder, *contents, **options):
    paths = [folder / name for name in ("a [[1, 2]].dat", "b.dat")[: len(contents)]]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return qc.file(*paths, **options)
