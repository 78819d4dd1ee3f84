"""dlbp board"""

from typing import Annotated

from dlbp.cli import options as o
from dlbp.options import GOAL, PROBLEM, READING


@o.takes(
    "start",
    PROBLEM,
    "stations",
    GOAL,
    "time_limit workers seed",
    READING,
    port=(int, "N", "The port on 127.0.0.1 (default: any that is free)."),
    no_browser=(bool, "", "Only print the address."),
    time_limit="For each solve (default: 10).",
)
def run(
    given: o.Given,
    instance: Annotated[
        str | None, o.argument("[INSTANCE]", "A bundled name or a file; else choose in the page.")
    ] = None,
) -> None:
    """Edit and solve a line in the browser."""
    import threading
    import webbrowser
    from contextlib import suppress

    from dlbp.base.errors import InputError, notify
    from dlbp.board.http.server import Server
    from dlbp.board.state.workspace import Workspace
    from dlbp.solving.request import Budget
    from dlbp.solving.runtime.compilation import FOR_EXTRAS, PLAIN
    from dlbp.solving.runtime.compiler import Compiler

    start, workspace = given.pop("start", None), Workspace(given)
    for name, line in (("start", start), ("current", given.get("current"))):
        if instance is None and line is not None:
            raise InputError(f"--{name} needs the instance that its line is for")
    server = Server(workspace, given.get("port", 0))
    if instance is None:
        workspace.reopen_last()
    else:
        workspace.open_source(instance, start, given.get("current"))
    print(server.address, flush=True)
    for text in workspace.opened.notices if workspace.opened else ():
        notify(text)
    notify("the board runs until Ctrl-C, and keeps your edits")
    # One core stays free for the page.
    workers, modules = max(1, Budget.of(given).workers - 1), [*PLAIN, *FOR_EXTRAS]
    with suppress(KeyboardInterrupt), Compiler(modules, workers):
        if not given.get("no_browser"):
            # A browser in the terminal would not return until it is closed.
            address = server.address_for_once()
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run()
