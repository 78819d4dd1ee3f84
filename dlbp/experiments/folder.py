"""A campaign on disk: campaign.json, and one result file for each finished run."""

import hashlib
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dlbp.base.errors import InputError, notify, some
from dlbp.base.files import TEMPORARY_SUFFIX, PathLike, make_folder, to_json, write_atomically
from dlbp.experiments.jobs import Key
from dlbp.product.documents import check_header, header
from dlbp.results.objectives import TABLE, Improvement, Objectives, costs
from dlbp.storage.results import load_document, result_from_dict

MANIFEST = "campaign.json"


class Run(NamedTuple):
    """What a summary needs of a result.

    It is read without the instance, since there are thousands.
    """

    key: Key
    objectives: Objectives
    optimal: bool
    seconds: float
    evaluations: int
    convergence: list[Improvement]
    front: np.ndarray
    limits: dict[str, float]


def _run(key: Key, document: Any) -> Run:
    if document["settings"]["seed"] != key.seed:
        raise ValueError("it is another run's")
    lines = document["front"] or [document["best"]]
    return Run(
        key,
        Objectives.of(document["best"]["objectives"]),
        document["status"] == "optimal",
        float(document["seconds"]),
        int(document["evaluations"]),
        [
            Improvement(float(step["seconds"]), Objectives.of(step))
            for step in document["convergence"]
        ],
        np.array([costs(Objectives.of(line["objectives"])) for line in lines], float),
        {k: TABLE[k].sign * v["limit"] for k, v in document.get("allowances", {}).items()},
    )


def run_file(folder: Path, key: Key) -> Path:
    algorithm = "+".join(map(_safe, key.algorithm.split("+")))
    return folder / "runs" / _safe(key.instance) / f"{algorithm}-{key.seed}.json"


def _safe(name: str) -> str:
    """Names that differ only in case or in odd characters must not share a file."""
    safe = re.sub(r"[^a-z0-9_-]", "_", name.lower())[:60]
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
    return safe if safe == name else f"{safe}-{digest}"


class Folder:
    """A run's file is named by its key and written atomically, so none is lost or counted twice."""

    def __init__(
        self, path: PathLike, settings: dict[str, Any], instances: dict[str, str | None]
    ) -> None:
        """`instances` maps names to fingerprints; to None where a file could not be read."""
        self.path = make_folder(path)
        manifest = self.path / MANIFEST
        wanted = json.loads(
            json.dumps({**header("dlbp-campaign"), "settings": settings, "instances": instances})
        )
        stored = None
        if manifest.exists():
            stored = load_document(manifest)
            check_header(stored, "dlbp-campaign", str(manifest))
            if not all(isinstance(stored.get(key), dict) for key in ("settings", "instances")):
                raise InputError(f"{manifest} is damaged: it lacks its settings or instances")
            if differences := _differences(stored, wanted):
                listed = some(differences, 20, "\n  ")
                raise InputError(
                    f"{path} holds another campaign; give the same settings, or another "
                    f"--out:\n  {listed}"
                )
            wanted["instances"] = {
                name: mark or stored["instances"][name] for name, mark in instances.items()
            }
        elif any((self.path / name).exists() for name in ("runs", "summary.csv", "report.html")):
            raise InputError(f"{path} holds runs or a report but no {MANIFEST}; give another --out")
        if wanted != stored:
            write_atomically(manifest, to_json(wanted) + "\n", exactly_there=True)
        for leftover in self.path.glob(f"runs/*/.*{TEMPORARY_SUFFIX}"):
            leftover.unlink(missing_ok=True)

    def finished(self, keys: Iterable[Key]) -> dict[Key, Run]:
        runs = {}
        for key in keys:
            path = run_file(self.path, key)
            try:
                document = json.loads(path.read_bytes())
                check_header(document, "dlbp-result", str(path))
                runs[key] = _run(key, document)
            except FileNotFoundError:
                continue
            except InputError:
                raise
            except OSError as error:
                raise InputError(f"cannot read {path}: {error.strerror}") from None
            except (ValueError, KeyError, TypeError, RecursionError):
                notify(f"{path} is damaged, so that run is done again")
        return runs

    def save(self, key: Key, text: str) -> Run:
        """Validates the run here too, since it may come from another machine."""
        document, path = json.loads(text), run_file(self.path, key)
        result_from_dict(document, f"run {key.seed} of {key.algorithm} on {key.instance}")
        make_folder(path.parent)
        write_atomically(path, text, exactly_there=True)
        return _run(key, document)


def _differences(stored: dict[str, Any], wanted: dict[str, Any]) -> list[str]:
    differences = [
        f"{name.replace('_', ' ')} was {json.dumps(stored['settings'].get(name))}, and is now "
        f"{json.dumps(value)}"
        for name, value in (dict.fromkeys(stored["settings"]) | wanted["settings"]).items()
        if stored["settings"].get(name) != value
    ]
    before, now = stored["instances"], wanted["instances"]
    differences += [f"the instance {name} is no longer given" for name in before if name not in now]
    differences += [f"the instance {name} is new" for name in now if name not in before]
    return differences + [
        f"the instance {name} has changed"
        for name in now
        if now[name] and before.get(name) not in (None, now[name])
    ]
