"""The rules of docs/architecture.md that the linters do not check."""

import ast
import collections
import graphlib
import re
from pathlib import Path

import qsim_codes as qc

PACKAGE = Path(qc.__file__).parent
TREES = {path.relative_to(PACKAGE): ast.parse(path.read_text()) for path in PACKAGE.rglob("*.py")}
FOLDERS = {path.parent for path in TREES} - {Path()}


def module_of(path):
    return ".".join(("qsim_codes", *path.with_suffix("").parts)).removesuffix(".__init__")


def imports(node):
    """Those inside functions too, but not those for the type checker alone."""
    if isinstance(node, ast.ImportFrom):
        yield from (name for alias in node.names for name in (node.module, f"{node.module}.{alias.name}"))
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child)


def test_no_imports_form_a_circle():
    graph = {module_of(path): set(imports(tree)) for path, tree in TREES.items()}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order.index("qsim_codes.errors") < order.index("qsim_codes.cli._app")


def test_no_string_names_a_private_module():
    texts = (
        (path, node.value)
        for path, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and ">>>" not in node.value
    )
    assert not [(path, text) for path, text in texts if re.search(r"qsim_codes(\.\w+)*\._[a-z]", text)]


def test_no_private_name_is_imported_from_another_package():
    modules = {module_of(path) for path in TREES}
    assert not [
        (path, name)
        for path, tree in TREES.items()
        for name in imports(tree)
        if re.fullmatch(r"qsim_codes\..*\._[^.]*", name) and name not in modules
        if name.split(".")[1] != path.parts[0]
    ]


def test_no_package_hides_a_public_name():
    """Once qsim_codes.noise were imported, qc.noise would be that package."""
    assert not {folder.parts[0] for folder in FOLDERS} & set(qc.__all__)


def test_no_folder_is_crowded():
    sizes = collections.Counter(path.parent for path in TREES if path.name != "__init__.py")
    assert not {folder: size for folder, size in sizes.items() if size > 16}


def test_a_class_that_other_files_can_import_has_a_name_of_its_own():
    names = collections.Counter(
        node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert not [name for name, count in names.items() if count > 1 and not name.startswith("_")]


def test_the_architecture_page_names_every_folder():
    page = (Path(__file__).parents[1] / "docs" / "architecture.md").read_text()
    assert not [folder for folder in FOLDERS if not re.search(rf"[`/]{folder.name}/", page)]
