"""Opens saved results."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from dlbp.base.errors import InputError, caught_notices, list_faults
from dlbp.base.files import PathLike, name_of, read_bytes
from dlbp.base.limits import MOST_RESULT_BYTES
from dlbp.instances.assembly import Reading
from dlbp.instances.formats.lines import read_document
from dlbp.instances.formats.native import read_native
from dlbp.instances.reading import with_changes
from dlbp.product.documents import check_header
from dlbp.product.model import Model
from dlbp.results.findings import CycleSearch, Minimum, Proof
from dlbp.results.goal import Goal
from dlbp.results.objectives import TABLE, Improvement, Objectives, further_objectives
from dlbp.results.result import Result
from dlbp.results.tolerances import Allowance
from dlbp.solving.plans import plan_from_document
from dlbp.validation.checker import Checker, misstated


def load_document(source: PathLike) -> Any:
    document = read_document(read_bytes(source, MOST_RESULT_BYTES), name_of(source))
    if document is None:
        raise InputError(f"{name_of(source)} is no saved result; make one with --output FILE.json")
    return document


def load_result(source: PathLike) -> Result:
    """A saved result. Its lines pass the validator again, so an edited file cannot mislead.

    Args:
        source: The path of a result in JSON.

    Example:
        >>> dlbp.exact("phone25").save("phone.json")
        >>> dlbp.load_result("phone.json").status
        'optimal'
    """
    return result_from_dict(load_document(source), name_of(source))


@contextmanager
def opening(document: Any, kind: str, name: str) -> Iterator[None]:
    """Whatever is missing or of the wrong type in a document becomes a plain error."""
    check_header(document, f"dlbp-{kind}", name)
    try:
        # Python's reader lets NaN and Infinity through, which no document of ours holds.
        json.dumps(document, allow_nan=False)
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{name} is not a whole {kind}: the key {error} is missing") from None
    except (TypeError, ValueError, AttributeError, ArithmeticError, IndexError) as error:
        raise InputError(f"{name} is a damaged {kind}: {error}") from None


def result_from_dict(document: Any, name: str) -> Result:
    with opening(document, "result", name):
        return _result(document, name)


def _result(document: dict[str, Any], name: str) -> Result:
    with caught_notices():
        instance = read_native(document["instance"], Reading(name, "product", check_fit=False))
    plan, asked = plan_from_document(document, name), document["goal"]
    model = Model.among({"model": document["problem"]["model"], **document["problem"]})
    today = {key: document["problem"].get(key) for key in ("current", "most_moves", "stay")}
    with caught_notices():
        instance = with_changes(instance, **today)
    model = model.on(instance)
    checker, solutions = Checker(instance, model), []
    for placement, stated in zip(plan.lines, plan.stated, strict=True):
        violations = checker.violations(placement)
        if not violations:
            solutions.append(checker.measure(placement))
            violations = misstated(stated, solutions[-1].objectives)
        if violations:
            raise InputError(list_faults(f"a line in {name}", list(map(str, violations))))
    checked = Goal.of(
        asked["objective"],
        asked["priority"],
        within=asked.get("within"),
        further=further_objectives(instance, model),
        may_be_empty="minimum" in document,
    )
    allowances = {
        one.objective: Allowance(**document["allowances"][one.objective]) for one in checked.within
    }
    limits = tuple((key, TABLE[key].sign * float(one.limit)) for key, one in allowances.items())
    weights = tuple(float(asked["weights"][index]) for index in range(len(checked.weights)))
    names = checked.reported
    bounds = {key: document["bounds"][key] for key in names}
    search = document["cycle_search"]
    result = Result(
        instance=instance,
        model=model,
        goal=replace(checked, weights=weights, most_stations=asked["most_stations"], limits=limits),
        solver=str(document["solver"]),
        status=document["status"],
        best=solutions[0],
        bounds={key: None if bound is None else bound + 0 for key, bound in bounds.items()},
        proofs={key: Proof(**document["proofs"][key]) for key in names},
        front=tuple(solutions[1:]),
        seconds=float(document["seconds"]),
        evaluations=int(document["evaluations"]),
        stopped_by=str(document["stopped_by"]),
        convergence=tuple(
            Improvement(float(step["seconds"]), Objectives.of(step))
            for step in document["convergence"]
        ),
        cycle_search=CycleSearch(**search) if search else None,
        settings=dict(document["settings"]),
        statistics=dict(document["statistics"]),
        versions=dict(document["versions"]),
        allowances=allowances,
        minimum=Minimum(**document["minimum"]) if "minimum" in document else None,
    )
    _check_claims(result, name)
    _check_figures(result)
    return result


def _check_claims(result: Result, name: str) -> None:
    """A proof cannot be checked again, but it can be checked against the file's own bounds."""
    for key, proof in result.proofs.items():
        reached = result.allowances[key].best if key in result.allowances else result.value(key)
        bound, value = (TABLE[key].sign * (one or 0) for one in (result.bounds[key], reached))
        slack = 1e-6 * (1 + abs(value))
        claimed = (
            result.goal.kind != "pareto"
            and key in result.goal.criteria
            and (proof.proved or result.status == "optimal")
        )
        if bound > value + slack or (claimed and bound < value - slack):
            raise InputError(
                f"{name} is a damaged result: its bound on {key} does not match its line"
            )


def _check_figures(result: Result) -> None:
    """Those that reports print as numbers, beyond the ones that are converted on reading."""
    figures = [result.settings.get("workers", 1), *(result.cycle_search or ())]
    figures += result.minimum[1:] if result.minimum else ()
    figures += [value for one in result.allowances.values() for value in one]
    figures += [value for step in result.convergence for value in step.objectives]
    if warm := result.statistics.get("warm_start"):
        figures += [warm["seconds"], *warm["objectives"].values()]
    if complete := result.statistics.get("complete_disassembly"):
        figures += [complete["stations"], complete["proved"]]
    if not all(isinstance(figure, int | float) and abs(figure) < 1e30 for figure in figures):
        raise ValueError("something else stands where a number belongs")
