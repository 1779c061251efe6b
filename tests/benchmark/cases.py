"""The models of the benchmark, what is known about each, and the files that the solvers are given."""

import dataclasses
import functools
import lzma
import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np

import sample_models
from solver.model.uai_text import write_uai
from tests.benchmark.families import FAMILIES
from tests.public_models.catalogue import hard_results, known_results

SECONDS = 10
"""toulbar2's limit on every model, and ours on all but the following."""
LONGER = {"didNotconverge1": 60, "G67": 20, "G81": 90, "wikielections": 120}
HARD_WITH_PROOFS = ("linkage_18", "G32", "G81", "torusg3-8", "bitcoinalpha")
SEEDS = (1, 2)


@dataclasses.dataclass(frozen=True)
class Case:
    name: str
    group: str
    """first, hard or generated."""
    family: str
    write: Callable[[Path], Path]
    """Puts the uncompressed model in a folder, with its evidence, and returns its path."""
    best_known: float | None = None
    is_optimum: bool = False

    @property
    def limit(self):
        return LONGER.get(self.name, SECONDS)


def _unpack(stored, folder):
    path = folder / stored.name
    path.write_bytes(lzma.decompress(Path(f"{stored}.xz").read_bytes()))
    if (evidence := Path(f"{stored}.evid")).exists():
        shutil.copy(evidence, folder)
    return path


def _written(name, make_text):
    def write(folder):
        (folder / name).write_text(make_text())
        return folder / name

    return write


def first_set(data):
    for name, row in known_results().items():
        unpack = functools.partial(_unpack, data / "benchmarks" / f"{name}.uai")
        optimum = float(row["optimum"]) if row["optimum"] else None
        yield Case(name, "first", row["family"], unpack, optimum, optimum is not None)

    def torus():
        return write_uai(sample_models.build("torus-cut", size=29, seed=0))

    def tsukuba():
        return write_uai(sample_models.stereo(data / "stereo" / "imL.ppm", data / "stereo" / "imR.ppm", scale=0.4))

    yield Case("torus-841", "first", "max-cut", _written("torus-841.LG", torus))
    if (data / "stereo").is_dir():
        yield Case("tsukuba", "first", "vision", _written("tsukuba.LG", tsukuba))


def hard_set(data):
    for name, row in hard_results().items():
        unpack = functools.partial(_unpack, data / "benchmarks" / "hard" / row["file"])
        yield Case(name, "hard", row["family"], unpack, float(row["best_known"]), bool(row["proved_by"]))


def generated_set():
    for family, (ending, make_text) in FAMILIES.items():
        for seed in SEEDS:
            name = f"{family}-{seed}"
            yield Case(name, "generated", family, _written(name + ending, functools.partial(make_text, seed)))


def file_for_toulbar2(path, model):
    """The same file if it is UAI. Cuts, QUBOs and signed networks become cost tables of whole numbers."""
    if path.suffix in (".uai", ".LG"):
        return path
    converted = path.with_name("converted.wcsp")
    converted.write_text(as_wcsp(model))
    return converted


def as_wcsp(model):
    """Each entry becomes its distance below its table's largest, so the same assignments are the best."""
    tables = model.flat.tables
    if model.evidence or not np.all(np.isfinite(tables) & (tables == np.rint(tables))):
        raise ValueError("only whole numbers without evidence can be converted exactly")
    functions, worst_total = [], 0
    for scope, table in model.factors():
        costs = (table.max() - table).astype(np.int64)
        listed = [" ".join(map(str, (*states, cost))) for states, cost in np.ndenumerate(costs) if cost]
        if listed:
            functions.append("\n".join([" ".join(map(str, (len(scope), *scope, 0, len(listed)))), *listed]))
            worst_total += int(costs.max())
    head = f"converted {model.variable_count} {model.states.max()} {len(functions)} {worst_total + 1}"
    return "\n".join([head, " ".join(map(str, model.states)), *functions, ""])
