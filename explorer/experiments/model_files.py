"""The models that a command line names, and their bytes, which travel to the workers."""

import dataclasses
import hashlib
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from explorer.experiments.folder import INDEX
from solver import InputError, Model
from solver.formats import apply_evidence, evidence_beside, is_evidence_name, read_model
from solver.formats.text.decoding import printable
from solver.formats.text.source import plain_name, read_file
from solver.model.objective import Sense

# Some model formats have no ending of their own, so a folder's files count as models unless they look like these.
_PAPERWORK = ("readme", "license", "licence", "copying")
_OTHER_ENDINGS = (".md", ".csv", ".html", ".pdf", ".log", ".py", ".sh", ".mpe", ".sol", ".png", ".jpg", ".ppm", ".pgm")


@dataclasses.dataclass(frozen=True)
class ModelFiles:
    """All that is needed to read a model on another machine."""

    name: str
    data: bytes = dataclasses.field(repr=False)
    format: str | None
    evidence: tuple[bytes, str] | None = dataclasses.field(repr=False)
    sense: Sense | None = None

    @classmethod
    def read(cls, path: Path, format: str | None, sense: Sense | None = None) -> "ModelFiles":
        """A model's file, and the evidence beside it."""
        data = read_file(path)
        beside = evidence_beside(path)
        evidence = (read_file(beside), printable(beside.name)) if beside else None
        return cls(printable(path.name), data, format, evidence, sense)

    def digest(self) -> str:
        """Changes when the model may have."""
        contents = (self.data, self.evidence[0]) if self.evidence else (self.data,)
        # Without a sense, the digest is the one that earlier releases stored.
        reading = f"{self.format} {self.sense}" if self.sense else str(self.format)
        return " ".join((reading, *(hashlib.sha256(each).hexdigest() for each in contents)))

    def model(self) -> Model:
        """Parse the files."""
        model = read_model(self.data, self.name, self.format, self.sense)
        return apply_evidence(model, *self.evidence, found=True) if self.evidence else model


def find_models(paths: Sequence[Path]) -> dict[str, Path]:
    """Each model by its file's name, or by its path where two share a name. Folders are searched in depth."""
    found: dict[str, Path] = {}
    for given in paths:
        inside = list(_models_in(given)) if os.path.isdir(given) else [given]  # noqa: PTH112 - this never raises
        if not inside:
            raise InputError(f"there is no model in the folder {given}")
        for path in inside:
            if not is_evidence_name(path.name):
                found.setdefault(os.path.abspath(path), path)  # noqa: PTH100 - a link has its own name and evidence
    if not found:
        raise InputError("only evidence was given; name the models, and the evidence beside them is applied")
    uses = Counter(path.name for path in found.values())
    return {printable(path.name if uses[path.name] == 1 else path.as_posix()): path for path in found.values()}


def _models_in(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        holds_results = INDEX in names
        folders[:] = sorted(name for name in folders if name[0] != "." and not (holds_results and name == "runs"))
        for name in sorted(names):
            plain = plain_name(name).lower()
            if not (plain.startswith((".", *_PAPERWORK)) or plain.endswith(_OTHER_ENDINGS) or name == INDEX):
                yield Path(parent, name)
