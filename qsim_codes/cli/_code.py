"""``qsim-codes code``."""

import json
import os
import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import qsim_codes as qc


def code(
    spec: Annotated[str, Argument(metavar="SPEC|FILE", help="A code, such as 'toric(d=5)', or its file.")],
    hz_file: Annotated[str | None, Argument(metavar="[HZ_FILE]", help="hz, if FILE holds hx.")] = None,
    distance: Annotated[bool, Option("--distance", help="Prove bounds on the distance.")] = False,
    seconds: Annotated[
        float | None, Option(metavar="S", help="Time limit for --distance, or inf. Default: 600.")
    ] = None,
    enumerators: Annotated[bool, Option("--enumerators", help="Count operators by weight.")] = False,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    q: Annotated[int | None, Option("--q", metavar="Q", help="A file's field, if it does not say.")] = None,
    modulus: Annotated[
        str | None, Option(metavar="POLYNOMIAL", help="What numbers a file's GF(p^m), such as 'x^2 + 1'.")
    ] = None,
    classical: Annotated[
        bool, Option("--classical", help="Take the spec or file as a classical code.")
    ] = False,
    layout: Annotated[
        str | None,
        Option(metavar="blocks|interleaved|css|additive|linear", help="How a file's matrix holds X and Z."),
    ] = None,
    transpose: Annotated[
        bool | None, Option(help="Whether a file's rows are qubits.", show_default=False)
    ] = None,
    first_index: Annotated[
        int | None, Option(metavar="0|1", help="The first qubit in a file's supports.")
    ] = None,
    export: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the code as .mtx, .alist, .npz or .txt Pauli strings."),
    ] = None,
    export_hz: Annotated[
        Path | None, Option(metavar="FILE", help="Write hz here, and hx to --export.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Let --export overwrite.")] = False,
) -> None:
    """Describe a code and its encoder, or export it."""
    from qsim_codes.display.text._codes import describe, facts, sentences
    from qsim_codes.display.text._distance import Report, classical_report
    from qsim_codes.exact._codes import DenseCode

    if seconds is not None and not distance:
        raise qc.InputError("--seconds limits the search for the distance. Add --distance.")
    if export is None and (export_hz is not None or force):
        raise qc.InputError("--export-hz and --force go with --export FILE. Add that.")
    options = {
        "q": q,
        "modulus": modulus,
        "layout": layout,
        "transpose": transpose,
        "first_index": first_index,
    }
    built, limit = _built(spec, hz_file, options, classical), 600 if seconds is None else seconds
    if isinstance(built, DenseCode):
        if enumerators or seconds is not None or export is not None:
            raise qc.InputError(
                f"{built.name} is no stabilizer code, so it takes only --distance and --json."
            )
        about, text = describe(built, distance)
        print(json.dumps(about) if as_json else text)
        return
    if isinstance(built, qc.AdditiveCode):
        if export is not None:
            raise qc.InputError(f"--export writes quantum codes, and {spec:.60} is a classical one.")
        report = classical_report(built, enumerators, limit if distance else None)
    else:
        if export is not None:
            qc.write_code(built, export, export_hz, overwrite=force)
            print(f"Wrote {export}" + f" and {export_hz}" * (export_hz is not None), file=sys.stderr)
        report = Report(facts=facts(built)) if as_json else Report(lines=[sentences(built)])
        if enumerators:
            report.add_enumerators(built)
        if distance:
            report.add_distance(built, limit, by_pauli=not as_json)
    print(json.dumps(report.facts) if as_json else "\n".join(report.lines))
    if report.interrupted:
        raise Exit(130)


def _built(spec: str, hz_file: str | None, options: dict[str, Any], classical: bool) -> Any:
    """A known name is a spec, even if a file has that name too. Quantum codes go before classical ones."""
    from qsim_codes.exact._codes import dense_codes
    from qsim_codes.families._files import OnlyClassical
    from qsim_codes.families._registry import classical_families, families

    head, quantum = spec.partition("(")[0].strip(), families.names() + dense_codes.names()
    is_classical = head in classical_families.names() and head not in quantum
    is_call = spec.strip() != head and spec.strip()[-1] == ")"
    is_known = (head in quantum and spec.strip() == head) or ((head in quantum or is_classical) and is_call)
    is_path = os.path.exists(spec) or ("(" not in spec and any(mark in spec for mark in "./\\"))
    given = {key: value for key, value in options.items() if value is not None}
    is_file = hz_file is not None or (is_path and not is_known)
    for key, value in {} if is_file else given.items():
        raise qc.InputError(
            f"--{key.replace('_', '-')} goes with a file's name, and {spec:.60} is a spec. In a spec, it "
            f"is an option of file, as in file(..., {key}={value!r})."
        )
    if classical and hz_file is not None:
        raise qc.InputError("a classical code has one check matrix. Give one file, or leave --classical out.")
    if classical or (is_classical and not is_file):
        return classical_families.factory("file")(spec, **given) if is_file else qc.classical_code(spec)
    try:
        return qc.file(spec, hz_file, **given) if is_file else dense_codes.build_or(spec, families)
    except OnlyClassical as refusal:
        if not is_file and head != "file":  # A construction needed a quantum code.
            raise
        warnings.warn(
            f"{spec} holds one matrix with an odd number of columns, so it is read as a classical code's "
            "checks; --classical confirms that. If it is one side of a CSS code, give both hx and hz.",
            qc.StudyWarning,
            1,
        )
        return refusal.code
