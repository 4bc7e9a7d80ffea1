"""Data flows one way. Imports inside functions count too."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from tests.cases import ROOT

SOURCE = ROOT / "src"
_BASE = {"errors", "storage"}
_READING = {*_BASE, "files", "spec", "devices"}
MAY_IMPORT = {
    "errors": set(),
    "storage": {"errors"},
    "lp": _BASE,
    "files": _BASE,
    "spec": {*_BASE, "files"},
    "devices": _READING,
    "case": _READING,
    "game": {*_BASE, "lp"},
    "dispatch": {*_BASE, "lp", "devices", "case"},
    "results": {*_BASE, "lp", "devices", "case", "dispatch", "game"},
    "report": {*_BASE, "devices", "case", "game", "results"},
    "workflow": {*_READING, "case", "dispatch", "game", "results", "report"},
    "api": {*_BASE, "files", "report", "workflow"},
    "bills": {*_READING, "case", "dispatch", "results", "report", "workflow"},
    "cli": {*_BASE, "files", "case", "workflow", "bills"},
    "__main__": {"cli"},
}
# The sub-packages of a package. Each imports only those before it, and none the package's loose modules.
ORDER = {
    "files": ("base", "grid", "stamps", "layout", "formats", "timing", "meters"),
    "case": ("written", "estimated", "inputs", "typical", "notices", "survey"),
    "dispatch": ("core", "checks", "market", "model", "matrix", "search", "linked"),
    "game": ("base", "exact", "oracles", "sampling", "generated"),
}
MOST_MODULES = 20


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in PATHS else node.module


PATHS = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in SOURCE.rglob("*.py")
}
IMPORTS = {module: set(imported_by(path)) for module, path in PATHS.items()}
# The top package only names the interface, which it loads on first use.
OWN = {
    module: {name for name in names if name.startswith("commonwatt.")}
    for module, names in IMPORTS.items()
    if module != "commonwatt"
}


def test_each_package_imports_only_those_below_it():
    assert {module.split(".")[1] for module in OWN} == MAY_IMPORT.keys()
    for module, names in OWN.items():
        package = module.split(".")[1]
        assert {name.split(".")[1] for name in names} <= {package, *MAY_IMPORT[package]}, module


@pytest.mark.parametrize("package", ORDER)
def test_each_subpackage_imports_only_those_before_it(package):
    order, folder = ORDER[package], SOURCE / "commonwatt" / package
    assert {path.parent.name for path in folder.glob("*/__init__.py")} == set(order)
    for place, own in enumerate(order):
        for module in (module for module in OWN if f"{module}.".startswith(f"commonwatt.{package}.{own}.")):
            inside = {name.split(".")[2] for name in OWN[module] if name.startswith(f"commonwatt.{package}.")}
            assert not inside & set(order[place + 1 :]), module


def test_a_folder_can_be_listed_at_a_glance():
    counts = Counter(path.parent for path in SOURCE.rglob("[!_]*.py"))
    assert [folder.name for folder, count in counts.items() if count > MOST_MODULES] in ([], ["formats"])


def test_no_modules_import_each_other():
    assert set(TopologicalSorter(OWN).static_order()) == OWN.keys()


def test_no_packages_import_each_other():
    """Among the children of each package, where a subpackage counts as one."""
    graph = {}
    for module, names in OWN.items():
        for name in names:
            ours, theirs = module.split("."), name.split(".")
            depths = [
                depth for depth, pair in enumerate(zip(ours, theirs, strict=False), 1) if len(set(pair)) > 1
            ]
            if depths:
                graph.setdefault(".".join(ours[: depths[0]]), set()).add(".".join(theirs[: depths[0]]))
    assert "commonwatt.workflow.tasks" in set(TopologicalSorter(graph).static_order())


def test_only_the_rules_know_snakemake():
    knowing = {module for module, names in IMPORTS.items() if any(n.startswith("snakemake") for n in names)}
    assert knowing == {f"commonwatt.workflow.{name}" for name in ("console", "internals", "project")}
    # The others keep to what Snakemake documents.
    used = {name for module in knowing - {"commonwatt.workflow.internals"} for name in IMPORTS[module]}
    public = {"snakemake.io", "snakemake_interface_logger_plugins.common"}
    assert {name for name in used if name.startswith("snakemake")} == public


def test_only_the_weather_command_uses_the_network():
    clients = ("requests", "urllib", "http", "socket", "pvlib.iotools")
    using = {module for module, names in IMPORTS.items() if any(name.startswith(clients) for name in names)}
    assert using == {"commonwatt.case.estimated.pvgis"}
    assert {module for module, names in OWN.items() if names & using} == {"commonwatt.cli"}


def test_the_physics_check_is_independent_of_the_model():
    assert not [
        name for name in IMPORTS["commonwatt.dispatch.checks.physics"] if "pyomo" in name or "model" in name
    ]
