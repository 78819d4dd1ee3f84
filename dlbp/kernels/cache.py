"""Where compiled code is kept.

numba notices a change only in the file that defines a function, so the folder is named after
all kernel sources together: an edit or an upgrade can never meet a stale kernel.
"""

import atexit
import hashlib
import os
import platform
import re
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

import platformdirs

VARIABLE = "DLBP_CACHE_DIR"
_LOCK, _DAYS_KEPT = "lock", 30
_PACKAGES = ("dlbp.kernels", "dlbp.models", "dlbp.heuristics")
_COMPILED = re.compile(r"^@(kernel|helper|inlined)$", re.MULTILINE)
_IMPORT = re.compile(r"^from (dlbp\.\S+) import (\([^)]*\)|.*)", re.MULTILINE)
_CONSTANT = re.compile(r"\b[A-Z][A-Z_]+\b")


def _processor() -> str:
    """Code is compiled for it, so unlike machines that share a home folder need a folder each."""
    from llvmlite import binding

    with suppress(RuntimeError):
        return binding.get_host_cpu_name() + binding.get_host_cpu_features().flatten()
    return platform.processor()


def source_digest(files: list[Path]) -> str:
    versions = (sys.version, platform.machine(), metadata.version("numba"), _processor())
    digest = hashlib.sha256(repr(versions).encode())
    for file in files:
        # numba keys its files by the source's place and time, so these belong in the name too.
        digest.update(f"{file}{file.stat().st_mtime}".encode(errors="replace") + file.read_bytes())
    return digest.hexdigest()[:16]


def kernel_sources() -> list[Path]:
    """The files with compiled functions, and all from which a constant can reach those."""
    folders = [Path(import_module(package).__path__[0]).resolve() for package in _PACKAGES]
    files = [file for folder in folders for file in sorted(folder.rglob("*.py"))]
    found = [file for file in files if _COMPILED.search(file.read_text("utf-8"))]
    found += [folders[0] / "jit.py", folders[0] / "internals.py"]
    for file in found:
        for module, names in _IMPORT.findall(file.read_text("utf-8")):
            if _CONSTANT.search(names) and (source := _source_of(module)) not in found:
                found.append(source)
    return found


def _source_of(module: str) -> Path:
    """Without importing it, since it may be the very module that is being compiled."""
    places = (Path(root, *module.split(".")[1:]) for root in import_module("dlbp").__path__)
    files = (file for place in places for file in (place.with_suffix(".py"), place / "__init__.py"))
    return next(file.resolve() for file in files if file.exists())


def _root() -> Path:
    named = os.environ.get(VARIABLE) or os.environ.get("NUMBA_CACHE_DIR")
    return Path(named or platformdirs.user_cache_dir("dlbp"))


def is_temporary() -> bool:
    return cache_folder().parent != _root()


@cache
def cache_folder() -> Path:
    """In the user's cache; where that cannot be written, a folder for this process alone."""
    name = source_digest(kernel_sources())
    folder = _root() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # This also dates the folder, as one that is in use.
        os.utime(folder)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="dlbp-")) / name
        folder.mkdir()
        atexit.register(shutil.rmtree, folder.parent, ignore_errors=True)
    return folder


def lock_file() -> Path:
    cache_folder().mkdir(parents=True, exist_ok=True)
    return cache_folder() / _LOCK


def remove_old_folders() -> None:
    """Ours alone, and only those unused for long, since another install may share the place."""
    for folder in cache_folder().parent.glob("[0-9a-f]" * 16):
        with suppress(OSError):
            unused = time.time() - folder.stat().st_mtime > _DAYS_KEPT * 86_400
            if unused and any(folder.glob("dlbp.*.compiled")):
                shutil.rmtree(folder)
