"""A package that is imported directly is declared, and not left to come with another."""

import importlib.metadata
import re
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from tests.project.test_layers import ROOT, imports_of

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PRODUCT = ("explorer", "sample_models", "solver")


def canonical(requirement):
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


@pytest.mark.parametrize(("folders", "extras"), [(PRODUCT, ["dask", "notebook"]), (["tests"], ["dask", "test"])])
def test_every_imported_package_is_declared(folders, extras):
    optional = [each for extra in extras for each in PROJECT["optional-dependencies"][extra]]
    declared = set(map(canonical, [*PROJECT["dependencies"], *optional]))
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    imported = {name.partition(".")[0] for file in files for name in imports_of(file)}
    foreign = imported - {*PRODUCT, "tests", *sys.stdlib_module_names}
    providers = importlib.metadata.packages_distributions()
    assert "numpy" in foreign
    assert {name for name in foreign if not declared & set(map(canonical, providers.get(name, [name])))} == set()


@pytest.mark.parametrize(
    ("system", "machine"), [("linux", "x86_64"), ("darwin", "arm64"), ("darwin", "x86_64"), ("win32", "AMD64")]
)
def test_every_dependency_has_one_tested_version_that_fits_it(system, machine):
    """If not, `make constraints` mends the list."""

    def for_this_machine(lines):
        environment = {"sys_platform": system, "platform_machine": machine}
        return [each for each in map(Requirement, lines) if not each.marker or each.marker.evaluate(environment)]

    pins = for_this_machine((ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines())
    tested = {canonical(pin.name): str(pin.specifier).removeprefix("==") for pin in pins}
    assert len(tested) == len(pins)
    extras = [each for extra in PROJECT["optional-dependencies"].values() for each in extra]
    for needed in for_this_machine([*PROJECT["dependencies"], *extras]):
        if needed.name != PROJECT["name"]:
            assert needed.specifier.contains(tested[canonical(needed.name)], prereleases=True), needed
    assert tested["numba"].startswith("0.62.") == ((system, machine) == ("darwin", "x86_64"))


def test_the_requirements_for_streamlits_hosts_are_the_projects():
    lines = (ROOT / "explorer" / "requirements.txt").read_text(encoding="utf-8").splitlines()
    assert {line for line in lines if not line.startswith(("#", "-"))} == set(map(canonical, PROJECT["dependencies"]))
