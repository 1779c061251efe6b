"""A model as a file, in the format that the file's name tells."""

import os
import warnings
from pathlib import Path

from solver.model.text_form import Described, text_form
from solver.model.uai_text import write_evidence, write_uai
from solver.support.errors import InputError, require
from solver.support.files import require_writable, write_file

# A warning is about the line that called `Model.save`.
_CALLER = 3


def save(model: Described, path: str | os.PathLike[str]) -> None:
    """See `Model.save`."""
    require("the path", path, str | os.PathLike, "a file's path")
    file = Path(path)
    suffix = file.suffix.lower()
    if suffix == ".toml":
        text = text_form(model)
    elif suffix in (".uai", ".lg"):
        text = write_uai(model, as_logarithms=suffix == ".lg")
    else:
        raise InputError(f"cannot tell a format from the name {file.name!r}: end it in .toml, .UAI.LG or .uai")

    beside = file.with_name(f"{file.name}.evid")
    writes_evidence = suffix != ".toml" and bool(model.evidence)
    if writes_evidence:
        require_writable(beside)
    write_file(file, text.encode())
    if writes_evidence:
        write_file(beside, write_evidence(model.evidence).encode())
    elif os.path.isfile(beside):  # noqa: PTH113 - Path.is_file raises on a name that is too long
        warnings.warn(f"{beside} is not this model's evidence, but load will apply it", stacklevel=_CALLER)
    if suffix != ".toml" and model.objective.least_value > -float("inf"):
        warnings.warn("UAI has no place for the model's upper bound on the cost; .toml has", stacklevel=_CALLER)
