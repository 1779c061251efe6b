"""A model's bytes and how to read them, which travel to the workers."""

import dataclasses
import hashlib
import json
from pathlib import Path

from solver import Model
from solver.formats import apply_evidence, evidence_beside, read_model
from solver.formats.table_options import NO_TABLE_OPTIONS, TableOptions
from solver.formats.text.decoding import printable
from solver.formats.text.source import read_file
from solver.model.objective import Sense


@dataclasses.dataclass(frozen=True)
class ModelFiles:
    """All that is needed to read a model on another machine."""

    name: str
    data: bytes = dataclasses.field(repr=False)
    format: str | None
    evidence: tuple[bytes, str] | None = dataclasses.field(repr=False)
    sense: Sense | None = None
    table: TableOptions = NO_TABLE_OPTIONS

    @classmethod
    def read(
        cls, path: Path, format: str | None, sense: Sense | None = None, table: TableOptions = NO_TABLE_OPTIONS
    ) -> "ModelFiles":
        """A model's file, and the evidence beside it."""
        data = read_file(path)
        beside = evidence_beside(path)
        evidence = (read_file(beside), printable(beside.name)) if beside else None
        return cls(printable(path.name), data, format, evidence, sense, table)

    def digest(self) -> str:
        """Changes when the model may have."""
        contents = (self.data, self.evidence[0]) if self.evidence else (self.data,)
        # Only the options that were given count, so the digests that earlier releases stored still hold.
        reading = f"{self.format} {self.sense}" if self.sense else str(self.format)
        if given := {name: said for name, said in vars(self.table).items() if said != getattr(NO_TABLE_OPTIONS, name)}:
            reading += f" {json.dumps(given, sort_keys=True)}"
        return " ".join((reading, *(hashlib.sha256(each).hexdigest() for each in contents)))

    def model(self) -> Model:
        """Parse the files."""
        model = read_model(self.data, self.name, self.format, self.sense, self.table)
        return apply_evidence(model, *self.evidence, found=True) if self.evidence else model
