"""A zip or a tar that holds one model, and perhaps its evidence."""

import io
import itertools
import zipfile
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from solver.formats.evidence import is_evidence_name
from solver.formats.registry import format_in_name
from solver.formats.text.decoding import quoted
from solver.formats.text.source import SAFE_ZIP_METHODS, ZIP_ERRORS, decompress, plain_name, read_stream, require_size
from solver.support.errors import InputError

_TAR_MARK_OFFSET = 257
# Listing takes time and memory, and no archive of one model comes near this.
_MOST_TAR_ENTRIES = 10_000
_NAMES_LISTED = 3


class Member(NamedTuple):
    """A file, by itself or from an archive."""

    name: str
    data: bytes


def unpack(file: Member, notices: list[str]) -> tuple[Member, Member | None]:
    """The model, decompressed, and the evidence that an archive holds for it."""
    data = decompress(file.data)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        kind, open_archive = "zip", _open_zip
    elif data.startswith((b"ustar\0", b"ustar  \0"), _TAR_MARK_OFFSET):
        kind, open_archive = "tar", _open_tar
    else:
        return Member(file.name, data), None
    try:
        names, extract = open_archive(data)
        model, *evidence = (Member(PurePosixPath(name).name, extract(name)) for name in _choose(names, kind, notices))
    except InputError:
        raise
    except ZIP_ERRORS:
        raise InputError(f"the {kind} is damaged or cut short") from None
    return Member(model.name, decompress(model.data)), evidence[0] if evidence else None


def _open_zip(data: bytes) -> tuple[list[str], Callable[[str], bytes]]:
    """The files' names, and what extracts one."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    if {"[Content_Types].xml", "META-INF/manifest.xml"} & set(names):
        raise InputError("this is a workbook (xlsx, ods) or a document; save its edge list as CSV")
    if names and all(name.endswith(".npy") for name in names):
        raise InputError("this is numpy's npz, a format that is not read; in Python, use Model.from_tables")

    def extract(name: str) -> bytes:
        file = archive.getinfo(name)
        what = f"{quoted(name)}, unpacked,"
        require_size(file.file_size, what)
        if file.flag_bits & 1:
            raise InputError("the zip needs a password; unpack it first")
        if file.compress_type not in SAFE_ZIP_METHODS:
            raise InputError("the zip is not compressed by the usual method, deflate; unpack it first")
        with archive.open(file) as stream:
            return read_stream(stream, what)

    return names, extract


def _open_tar(data: bytes) -> tuple[list[str], Callable[[str], bytes]]:
    import tarfile  # few files need it

    try:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            entries = list(itertools.islice(archive, _MOST_TAR_ENTRIES + 1))
    except (tarfile.TarError, IndexError):
        raise InputError("the tar is damaged or cut short") from None
    if len(entries) > _MOST_TAR_ENTRIES:
        raise InputError(f"the tar must hold one model, but it has over {_MOST_TAR_ENTRIES:,} entries")
    # As when unpacking, the later of two with one name counts.
    files = {entry.name: entry for entry in entries if entry.isfile()}

    def extract(name: str) -> bytes:
        entry = files[name]
        if entry.issparse():
            raise InputError("the tar holds a sparse file; unpack it first")
        if not 0 <= entry.size <= len(data) - entry.offset_data:
            raise InputError("the tar is damaged or cut short")
        return data[entry.offset_data : entry.offset_data + entry.size]

    return list(files), extract


def _choose(names: Sequence[str], kind: str, notices: list[str]) -> list[str]:
    """The names of an archive's one model and, if it has any, of its evidence."""
    files = [name for name in names if not _is_clutter(name)]
    candidates = [
        name
        for name in files
        if not is_evidence_name(name) and not PurePosixPath(name).name.lower().startswith(("readme", "licen"))
    ]
    models = [name for name in candidates if format_in_name(name)] or candidates
    if not models:
        raise InputError(f"the {kind} holds no model")
    if len(models) > 1:
        raise InputError(
            f"the {kind} must hold one model, but it has {len(models)} files to choose from: {_listed(models)}"
        )
    beside = f"{plain_name(models[0])}.evid".lower()
    chosen = models + [name for name in files if plain_name(name).lower() == beside][:1]
    if others := [name for name in files if name not in chosen]:
        notices.append(f"Read {quoted(models[0])} from the {kind}, and not {_listed(others)}.")
    return chosen


def _is_clutter(path: str) -> bool:
    """A folder, or what macOS and Windows add by themselves."""
    name = PurePosixPath(path).name
    return path.endswith("/") or name.startswith(".") or name.lower() in ("thumbs.db", "desktop.ini")


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:_NAMES_LISTED])) + (", ..." if len(names) > _NAMES_LISTED else "")
