"""The models that a command line names: files, folders and patterns."""

import glob
import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from explorer.experiments.folder import INDEX, OWN_NAMES
from explorer.experiments.tables import COLUMNS
from solver import InputError
from solver.formats import is_evidence_name
from solver.formats.text.decoding import HEAD_BYTES, MOST_TITLE_LINES, decode, printable, text_of
from solver.formats.text.source import decompress, plain_name, read_file

# Some model formats have no ending of their own, so a folder's files count as models unless they look like these.
_PAPERWORK = ("readme", "license", "licence", "copying")
_OTHER_ENDINGS = (".md", ".html", ".pdf", ".log", ".py", ".sh", ".mpe", ".sol", ".png", ".jpg", ".ppm", ".pgm")
_TABLE_ENDINGS = (".csv", ".tsv")
_RESULTS = "results of compare"
_NAMES_SHOWN = 10  # for each reason, so that a folder of a thousand pictures takes one line


def find_models(paths: Sequence[Path], tell: Callable[[str], None] = lambda _: None) -> dict[str, Path]:
    """Each model by its file's name, or by its path where two share a name. `tell` hears what is left out, and why."""
    found: dict[str, Path] = {}
    left_out: defaultdict[str, list[Path]] = defaultdict(list)
    try:
        for given in (match for path in paths for match in _matches(path)):
            is_folder = os.path.isdir(given)  # noqa: PTH112 - this never raises
            entries = list(_entries_of(given)) if is_folder else [(given, _other_kind(given))]
            for path, reason in entries:
                if reason:
                    left_out[reason].append(path)
                else:  # a link has its own name and evidence, so it is not resolved
                    found.setdefault(os.path.abspath(path), path)  # noqa: PTH100
            if is_folder and all(reason for _, reason in entries):
                raise InputError(f"there is no model in the folder {given}")
    finally:
        for reason, others in left_out.items():
            if names := [printable(str(path)) for path in others if os.path.abspath(path) not in found]:  # noqa: PTH100
                tell(f"Left out as {reason}: {_listed(list(dict.fromkeys(names)))}.")
    if not found:
        raise InputError("only evidence or results were given; name the models, and evidence beside them is applied")
    uses = Counter(path.name for path in found.values())
    return {printable(path.name if uses[path.name] == 1 else path.as_posix()): path for path in found.values()}


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more


def _matches(path: Path) -> list[Path]:
    """What a pattern stands for, since the shells of Windows pass it on. As in others, it may stand for itself."""
    if not os.path.lexists(path):
        for pattern in (str(path).replace("[", "[[]"), str(path)):  # brackets may be part of a folder's name
            if names := glob.glob(pattern, recursive=True):  # noqa: PTH207 - Path.glob takes no absolute pattern
                return [Path(name) for name in sorted(names)]
    return [path]


def _entries_of(folder: Path) -> Iterator[tuple[Path, str | None]]:
    """All that a folder holds, in depth, each with the reason why it is no model, if there is one."""
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append):
        own = OWN_NAMES if INDEX in names else ()
        folders.sort()
        for name in (*sorted(names), *folders):
            path = Path(parent, name)
            reason = "hidden" if name.startswith(".") else _RESULTS if name in own else None
            if name not in folders:
                yield path, reason or _other_kind(path) or _paperwork(name)
            elif reason or path.is_symlink():
                folders.remove(name)
                yield path, reason or "links to folders, which are searched only if named"
    yield from ((Path(error.filename), "folders that cannot be read") for error in unreadable)


def _paperwork(name: str) -> str | None:
    plain = plain_name(name).lower()
    looks_so = plain.startswith(_PAPERWORK) or plain.endswith(_OTHER_ENDINGS)
    return "other files, going by their names" if looks_so else None


def _other_kind(path: Path) -> str | None:
    """What a file is, if it is no model even when it is named, as it may be by `*.csv`."""
    if is_evidence_name(path.name):
        return "evidence, which is applied to a model of the same name"
    for headings in _first_rows(path):
        if headings == {"variable", "state"}:
            return "assignments or evidence, with the header variable,state"
        if headings >= set(COLUMNS):
            return _RESULTS
    return None


def _first_rows(path: Path) -> list[set[str]]:
    """The cells of each line that could be a table's header."""
    if not (plain_name(path.name).lower().endswith(_TABLE_ENDINGS) and os.path.isfile(path)):  # noqa: PTH113
        return []
    try:
        head = decode(text_of(decompress(read_file(path))[:HEAD_BYTES]))[0]
    except InputError:  # its run will say what is wrong with it
        return []
    lines = head.lower().split("\n")[: MOST_TITLE_LINES + 1]
    return [{cell.strip(' "') for cell in re.split("[,;\t|]", line)} - {""} for line in lines]
