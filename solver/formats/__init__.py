"""Files to models and back, in a folder for each family of formats."""

import dataclasses
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from solver.formats.evidence import is_evidence_name, observed_in
from solver.formats.format import Request, TableReading
from solver.formats.recognition import read_unpacked
from solver.formats.registry import FORMATS
from solver.formats.table_options import NO_TABLE_OPTIONS, TableOptions
from solver.formats.text import source
from solver.formats.text.archive import Member, unpack
from solver.formats.text.decoding import printable, text_of
from solver.model.model import Model
from solver.model.objective import SENSES, Sense
from solver.model.observations import ABOUT_EVIDENCE
from solver.support.errors import InputError, require

__all__ = ["FORMATS", "apply_evidence", "blamed_on", "evidence_beside", "is_evidence_name", "load", "read_model"]

_FOUND = "Applied the evidence beside the model, "


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Start any complaint with the file's name."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{printable(name)}: {error}") from None
    except MemoryError:
        raise InputError(f"{printable(name)}: there is not enough memory to read it") from None


def read_model(
    data: bytes,
    name: str,
    format: str | None = None,
    sense: Sense | None = None,
    table: TableOptions = NO_TABLE_OPTIONS,
    reading: TableReading | None = None,
) -> Model:
    """Read a model from a file's bytes, as one of `FORMATS` or as its name and content tell.

    If the file is a table, `reading` is told how that was understood, even if it is then refused.
    """
    if format is not None and format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    if sense is not None and sense not in SENSES:
        raise InputError(f"the sense must be min or max, not {sense!r}")
    notices: list[str] = []
    with blamed_on(name):
        source.require_size(len(data), "the file")
        file, evidence = unpack(Member(name, data), notices)
        request = Request(file.data, file.name, format, sense, False, notices, table, reading or TableReading())
        model = read_unpacked(request)
        model = dataclasses.replace(model, notices=tuple(notices))
        return apply_evidence(model, evidence.data, evidence.name, found=True) if evidence else model


def apply_evidence(model: Model, data: bytes, name: str, *, found: bool = False) -> Model:
    """The model with the evidence in a file's bytes, in place of its own. One that was `found` gets a notice."""
    remarks: list[str] = []
    with blamed_on(name):
        observed = observed_in(text_of(source.decompress(data)), model, remarks)
    notices = [notice for notice in model.notices if not notice.startswith(_FOUND) and ABOUT_EVIDENCE not in notice]
    if (lost := model.evidence.keys() - observed) and not any(notice.startswith(_FOUND) for notice in model.notices):
        remarks.append(f"{ABOUT_EVIDENCE}{len(lost):,} of the variables that were observed before are left free.")
    if found:
        notices.append(f"{_FOUND}{printable(name)}: {len(observed)} observed.")
    notices += [f"{printable(name)}: {remark}" for remark in remarks]
    return dataclasses.replace(model, evidence=observed, notices=tuple(notices))


def evidence_beside(path: Path) -> Path | None:
    """The file `MODEL.evid`, if there is one. Either file may be compressed."""
    for stem in (path.name, source.plain_name(path.name).removesuffix(".zip")):
        for ending in ("", *source.COMPRESSED_ENDINGS):
            candidate = path.with_name(f"{stem}.evid{ending}")
            if os.path.isfile(candidate):  # noqa: PTH113 - Path.is_file raises on a name that is too long
                return candidate
    return None


def load(
    path: str | os.PathLike[str],
    evidence: str | os.PathLike[str] | None = None,
    *,
    format: str | None = None,
    sense: Sense | None = None,
    columns: str | Sequence[str | int] | None = None,
    negative: str | float | Sequence[str | float] | None = None,
    separator: str | None = None,
    header: bool | None = None,
    thousands: bool = False,
    matrix: bool = False,
) -> Model:
    """Read a model, plain or compressed, with its evidence.

    path: the model's file, in one of the formats of docs/formats.md.
    evidence: a file of observations. Without it, a file `MODEL.evid` beside the model is applied.
    format: the format's name, as for `--format`. Without it, the file's name and content tell it.
    sense: "min" or "max", the direction of a QUBO, an Ising model or a cut. Other formats refuse to be turned round.
    columns: in a table, the columns of the two variables and of the weight or sign, by heading or by number from 1.
    negative: the values of that third column which are negative. All its other values are then positive.
    separator, header, thousands, matrix: a table's syntax. The separator is comma, semicolon, tab, bar or space.
        `header` says whether the first row is one; `thousands` that 1,250 is over a thousand; and `matrix` that
        the table is a square matrix.

    `Model.objective` says what was understood, and `Model.notices` what was assumed. Raises `InputError` for a file
    that cannot be used. For example, `load("couplings.txt", format="ising", sense="min")`.
    """
    require("the path", path, str | os.PathLike, "a file's path")
    require("the evidence", evidence, str | os.PathLike | None, "a file's path (Model.with_evidence takes a mapping)")
    file = Path(path)
    table = TableOptions.checked(columns, negative, separator, header, thousands, matrix)
    model = read_model(source.read_file(file), file.name, format, sense, table)
    observed = evidence_beside(file) if evidence is None else Path(evidence)
    if observed is None:
        return model
    return apply_evidence(model, source.read_file(observed), observed.name, found=evidence is None)
