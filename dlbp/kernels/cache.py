"""Where compiled code is kept.

numba notices a change only in the file that defines a function. So each module has a folder that is
named after all the sources of its kernels: an edit or an upgrade can never meet a stale kernel, and
recompiles only what it touches.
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


def is_switched_off() -> bool:
    """Then the kernels run as plain Python, in which a debugger and coverage work."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


def installation_digest() -> str:
    """All but the sources that compiled code depends on."""
    versions = sys.version, platform.machine(), metadata.version("numba"), _processor()
    checks = [os.environ.get(f"NUMBA_{name}", "0") for name in ("BOUNDSCHECK", "DEBUGINFO", "OPT")]
    return hashlib.sha256(repr((versions, checks, __file__)).encode()).hexdigest()[:16]


@cache
def _text_of(module: str) -> str:
    return _source_of(module).read_text("utf-8")


@cache
def _imports_of(module: str) -> list[tuple[str, str]]:
    return _IMPORT.findall(_text_of(module))


def kernel_sources(module: str) -> list[Path]:
    """The files with compiled functions that it reaches, and all that give those a constant."""
    reached = [module]
    for one in reached:
        imported = (other for other, _ in _imports_of(one) if other.startswith(_PACKAGES))
        reached += [other for other in dict.fromkeys(imported) if other not in reached]
    found = ["dlbp.kernels.jit", "dlbp.kernels.internals"]
    found += [one for one in reached if _COMPILED.search(_text_of(one))]
    for one in found:
        giving = (other for other, names in _imports_of(one) if _CONSTANT.search(names))
        found += [other for other in dict.fromkeys(giving) if other not in found]
    return list(map(_source_of, found))


@cache
def _sources_digest(module: str) -> str:
    digest = hashlib.sha256()
    for file in kernel_sources(module):
        # numba keys its files by the source's time, so that belongs in the name too.
        digest.update(f"{file.stat().st_mtime}".encode() + file.read_bytes())
    return digest.hexdigest()[:12]


def folder_of(module: str) -> Path:
    return cache_folder() / f"{module}-{_sources_digest(module)}"


@cache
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
    name = installation_digest()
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
    for path in cache_folder().glob("dlbp.*-*"):
        with suppress(OSError):
            if _is_outdated(path) and time.time() - path.stat().st_mtime > 86_400:
                shutil.rmtree(path) if path.is_dir() else path.unlink()


def _is_outdated(path: Path) -> bool:
    """Whether a module's folder or marker is of sources that have changed since."""
    module = path.name.partition("-")[0]
    try:
        return not path.name.startswith(folder_of(module).name)
    except StopIteration:
        return True
