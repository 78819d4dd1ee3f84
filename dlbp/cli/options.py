"""Gives each command the options that it names."""

import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer

from dlbp.options import OPTIONS


def option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help, show_default=False)


Instance = Annotated[str, argument("INSTANCE", "A bundled name, a file, or - for standard input.")]
Out = Annotated[str, option("--out", "DIR", "The campaign's folder. The same command resumes it.")]
Given = dict[str, Any]

REPORT_OUTPUT = "Save everything as .json, or the main table as .csv."


def _listed(names: Iterable[str]) -> list[str]:
    return names.split() if isinstance(names, str) else list(names)


def takes(
    *names: Iterable[str], **own: str | tuple[type, str, str]
) -> Callable[[Callable[..., None]], Any]:
    """Gives a command these options, as its parameter `given`.

    `own` has another help for a shared option, or all of one that only this command takes.
    """
    table: dict[str, Any] = {name: OPTIONS[name] for group in names for name in _listed(group)}
    for name, entry in own.items():
        table[name] = (*OPTIONS[name][:2], entry) if isinstance(entry, str) else entry

    def decorate(function: Callable[..., None]) -> Any:
        def command(**values: Any) -> None:
            chosen = {name: values.pop(name) for name in table}
            function(
                **values,
                given={k: v for k, v in chosen.items() if v is not None and v is not False},
            )

        kept = [
            one for one in inspect.signature(function).parameters.values() if one.name != "given"
        ]
        parameters = [one.replace(kind=one.KEYWORD_ONLY) for one in kept]
        parameters += [_parameter(name, *entry) for name, entry in table.items()]
        annotations = {one.name: one.annotation for one in parameters}
        command.__doc__, command.__annotations__ = function.__doc__, annotations
        vars(command)["__signature__"] = inspect.Signature(parameters)
        return command

    return decorate


def _parameter(name: str, kind: Any, metavar: str, help: str) -> inspect.Parameter:
    flag = "--" + name.replace("_", "-")
    typed = Annotated[bool if kind is bool else kind | None, option(flag, metavar, help)]  # type: ignore[valid-type]
    default = False if kind is bool else None
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=typed
    )


def take(given: Given, names: Iterable[str]) -> Given:
    """Removes these options from those given, and returns them."""
    return {name: given.pop(name) for name in _listed(names) if name in given}
