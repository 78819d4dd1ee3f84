"""Reading and writing files so that nothing is lost and every failure is explained."""

import json
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import Any

from dlbp.base.errors import InputError, notify
from dlbp.base.limits import MOST_FILE_BYTES, MOST_NESTING

PathLike = str | os.PathLike[str]
TEMPORARY_SUFFIX = ".part"


def name_of(source: PathLike) -> str:
    return "standard input" if source == "-" else os.fspath(source)


def place_of(path: PathLike) -> Path:
    """The absolute path. Unlike pathlib's, these functions take a name such as ~draft.csv."""
    return Path(os.path.realpath(os.path.expanduser(path)))


def is_folder(path: PathLike) -> bool:
    return os.path.isdir(place_of(path))


def exists(path: PathLike) -> bool:
    return os.path.lexists(os.path.expanduser(path))


def _expanded(path: PathLike) -> Path:
    return Path(os.path.expanduser(path))


def _target(path: Path) -> Path:
    """What a link leads to. Links that run in a circle raise OSError."""
    with suppress(FileNotFoundError):
        os.stat(path)
    return place_of(path)


def _identity(path: PathLike) -> object:
    """The same for every name of one file; "-" is the file behind standard input."""
    try:
        status = os.fstat(sys.stdin.fileno()) if path == "-" else os.stat(place_of(path))
    except (OSError, ValueError, AttributeError):
        return place_of(path)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else object()


def check_apart(outputs: Iterable[PathLike], inputs: Iterable[PathLike]) -> None:
    """No output may replace an input, or another output."""
    taken = set(map(_identity, inputs))
    for path in outputs:
        if _identity(path) in taken:
            raise InputError(
                f"cannot write {path}: this command also uses that file; choose another"
            )
        taken.add(_identity(path))


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def read_bytes(source: PathLike, limit: int = MOST_FILE_BYTES) -> bytes:
    """A file's content; "-" is standard input."""
    try:
        if source == "-":
            if sys.stdin is None:
                raise OSError("it is closed")
            content = sys.stdin.buffer.read(limit + 1)
        else:
            with _expanded(source).open("rb") as file:
                content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name_of(source)}: {_reason(error)}") from None
    if len(content) > limit:
        raise InputError(f"{name_of(source)} is above the limit of {limit // 2**20} MB")
    return content


def _temporary_beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:50]}.{secrets.token_hex(4)}{TEMPORARY_SUFFIX}")


def _is_stream(path: Path) -> bool:
    """A device or a pipe is written to, never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def check_writable(destination: PathLike) -> None:
    """Refuse now what `write_atomically` would refuse after a long solve."""
    path = _expanded(destination)
    try:
        if path.is_dir():
            raise OSError("it is a folder; name a file")
        if not _target(path).parent.is_dir():
            raise OSError("its folder does not exist")
        if path.exists() and not os.access(path, os.W_OK):
            raise OSError("it is read-only")
        if not _is_stream(path):
            probe = _temporary_beside(_target(path))
            probe.touch()
            probe.unlink()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {destination}: {_reason(error)}") from None


def make_folder(folder: PathLike) -> Path:
    try:
        _expanded(folder).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot make the folder {folder}: {_reason(error)}") from None
    return _expanded(folder)


def unused_name(path: Path) -> Path:
    """A name that the user did not give must not replace a file."""
    names = chain([path], (path.with_stem(f"{path.stem}-{number}") for number in count(2)))
    return next(name for name in names if not exists(name))


def write_atomically(
    destination: PathLike, content: str | bytes, *, exactly_there: bool = False
) -> None:
    """Whatever happens, the file holds either all of `content` or what it held before.

    Windows will not replace a file that is open in Excel. The content then gets another name,
    unless dlbp must find it `exactly_there` again.
    """
    data = content.encode(errors="replace") if isinstance(content, str) else content
    path = _expanded(destination)
    try:
        if _is_stream(path):
            path.write_bytes(data)
        else:
            _replace(_target(path), data, exactly_there)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {destination}: {_reason(error)}") from None


def _replace(path: Path, data: bytes, exactly_there: bool) -> None:
    temporary = _temporary_beside(path)
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, temporary)
        try:
            temporary.replace(path)
        except PermissionError:
            if exactly_there:
                raise
            other = temporary.replace(unused_name(path))
            notify(f"{path.name} may be open in another program, so this was saved as {other}")
    finally:
        temporary.unlink(missing_ok=True)


def parse_json(text: str, name: str) -> Any:
    too_deep = InputError(f"{name} is nested more than {MOST_NESTING} levels deep")
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name}, {place}: not valid JSON ({error.msg})") from None
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"{name}: not valid JSON ({error})") from None
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MOST_NESTING):
        level = [
            child
            for node in level
            for child in (node.values() if isinstance(node, dict) else node)
            if type(child) is list or type(child) is dict
        ]
    if level:
        raise too_deep
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise ValueError(f"the key {key!r} is given twice")
            seen.add(key)
    return mapping


def to_json(document: Any, indent: str = "") -> str:
    """JSON that people can read: what is short, or a plain list, stays on one line."""
    flat = json.dumps(document, allow_nan=False)
    if len(flat) <= 140 or not isinstance(document, dict | list):
        return flat
    inner = indent + " "
    if isinstance(document, dict):
        rows = [f"{json.dumps(key)}: {to_json(value, inner)}" for key, value in document.items()]
    elif isinstance(document[0], dict | list):
        rows = [to_json(value, inner) for value in document]
    else:
        return flat
    return f"{flat[0]}\n{inner}" + f",\n{inner}".join(rows) + f"\n{indent}{flat[-1]}"
