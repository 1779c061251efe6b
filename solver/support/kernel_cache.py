"""Kernels' machine code on disk: one file for each kernel and kind of machine, in the folder that numba would use.

numba's own cache watches only the kernel's file, and trusts what it reads. Here a file starts with a digest of the
kernel's fingerprint and of the file's contents, so one comparison turns away both the stale and the damaged.
"""

import atexit
import contextlib
import functools
import hashlib
import inspect
import pickle
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core import caching, compiler, config, registry, serialize

from solver.support.fingerprint import LIBRARIES, fingerprint

_ENDING = ".kernel.nbc"
_SEAL_BYTES = hashlib.sha256().digest_size
# A changed kernel overwrites its file. This is for the files of renamed kernels, and of other versions of numba.
_KEPT_UNUSED_SECONDS = 30 * 24 * 3600
_NUMBA_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")


@functools.cache
def _machine() -> str:
    """A short name for the processor and the compiler. A cluster's machines may share one folder."""
    processor = registry.cpu_target.target_context.codegen().magic_tuple()
    versions = [sys.version, *(sys.modules[name].__version__ for name in LIBRARIES)]
    settings = [getattr(config, name, None) for name in _NUMBA_SETTINGS]
    return fingerprint(processor, versions, settings).hex()[:12]


def cache_folder(function: Callable[..., Any]) -> Path | None:
    """The first that is writable of NUMBA_CACHE_DIR, `__pycache__` beside the source, and the user's cache folder."""
    try:
        return Path(caching.CompileResultCacheImpl(function).locator.get_cache_path())
    except (RuntimeError, OSError):
        return None


@functools.cache
def spare_folder() -> Path | None:
    """A folder that lasts as long as this program, for when there is no cache."""
    try:
        folder = tempfile.mkdtemp(prefix="frustrated-cycles-")
    except OSError:
        return None
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


class CacheEntry:
    """The place of one kernel's machine code."""

    def __init__(self, folder: Path, function: Callable[..., Any], signature: object, options: object) -> None:
        self._source_name = Path(inspect.getfile(function)).stem
        self._path = folder / f"{self._source_name}.{function.__name__}.{_machine()}{_ENDING}"
        self._fingerprint = fingerprint(function, signature, options)

    def _seal(self, contents: bytes) -> bytes:
        return hashlib.sha256(self._fingerprint + contents).digest()

    def read(self) -> bytes | None:
        """The machine code, unless it is missing, stale or damaged."""
        try:
            data = self._path.read_bytes()
        except OSError:
            return None
        seal, contents = data[:_SEAL_BYTES], data[_SEAL_BYTES:]
        if seal != self._seal(contents):
            return None
        with contextlib.suppress(OSError):
            self._path.touch()  # it is in use, so it is not to be swept away
        return contents

    @staticmethod
    def install(contents: bytes, dispatcher: Any) -> None:
        """Give a fresh dispatcher what was read."""
        # numba's public way to load first imports its whole compiler and SciPy: a third of a start.
        dispatcher.add_overload(compiler.CompileResult._rebuild(dispatcher.targetctx, *pickle.loads(contents)))
        dispatcher.disable_compile()

    def save(self, dispatcher: Any) -> None:
        """Store what a dispatcher has compiled, whole or not at all."""
        (result,) = dispatcher.overloads.values()
        if result.library.has_dynamic_globals:
            raise ValueError(f"{dispatcher.__name__} holds addresses of this process, such as a large global array's")
        contents = serialize.dumps(result._reduce())
        draft = self._path.with_name(f"{secrets.token_hex(6)}{_ENDING}")
        try:
            draft.write_bytes(self._seal(contents) + contents)
            draft.replace(self._path)
        finally:
            draft.unlink(missing_ok=True)
        self._sweep()

    def _sweep(self) -> None:
        """Delete the entries that have long been unused, and those that numba's own cache left for this source."""
        for path in self._path.parent.glob("*.nb[ci]"):
            with contextlib.suppress(OSError):  # another process may be sweeping too
                if path.name.endswith(_ENDING):
                    is_obsolete = time.time() - path.stat().st_mtime > _KEPT_UNUSED_SECONDS
                else:
                    is_obsolete = path.name.startswith(f"{self._source_name}.")
                if is_obsolete:
                    path.unlink()
