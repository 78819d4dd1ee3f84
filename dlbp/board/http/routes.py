"""The board's requests. None of them names a file."""

import json
import re
import threading
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import resources
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route

from dlbp.base.errors import DlbpError, InputError
from dlbp.base.files import parse_json
from dlbp.base.limits import MOST_FILE_BYTES
from dlbp.board.edits.pasting import editor_columns
from dlbp.board.edits.plans import DroppedPlan
from dlbp.board.edits.product_edits import as_typed
from dlbp.board.state.edit_store import recent_products
from dlbp.board.state.open_product import OpenProduct
from dlbp.board.state.steps import task_in
from dlbp.board.state.workspace import Workspace, file_name
from dlbp.board.views.comparison import comparison
from dlbp.board.views.downloads import DOWNLOADS, graph_picture, sheets_page
from dlbp.board.views.line_view import about_task
from dlbp.board.views.view import view_of
from dlbp.board.views.wording import in_page_words
from dlbp.instances.bundled import SOURCES
from dlbp.options import READING

_MOST_EDIT_BYTES = 2**20
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
# The sheets bring their own style and script, so they get an origin of their own.
_OF_SHEETS = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:; "
    "frame-ancestors 'none'; sandbox allow-scripts allow-modals"
)
# Matplotlib keeps its style in one place for all threads.
_drawing = threading.Lock()
Handler = Callable[[Workspace, Request, bytes], Any]


class _Stale(InputError):
    """The page shows a state that another tab has changed."""


@contextmanager
def _locked(workspace: Workspace, revision: object = None) -> Iterator[OpenProduct]:
    if not (opened := workspace.opened):
        raise InputError("no product is open")
    with opened.lock:
        if revision not in (None, opened.revision) or workspace.opened is not opened:
            raise _Stale(
                "The board was changed in another tab. This one now shows that; try again."
            )
        yield opened


def _object(body: bytes) -> dict[str, Any]:
    document = parse_json(body.decode(errors="replace"), "the request")
    if not isinstance(document, dict):
        raise InputError("the request must be a JSON object")
    return document


def _view(workspace: Workspace, *_: object) -> Any:
    if not workspace.opened:
        return None
    with _locked(workspace) as opened:
        return view_of(opened)


def _progress(workspace: Workspace, *_: object) -> Any:
    return job.progress if workspace.opened and (job := workspace.opened.job) else None


def _revision(workspace: Workspace, *_: object) -> Any:
    return (opened := workspace.opened) and opened.revision


def _task(workspace: Workspace, request: Request, _body: bytes) -> Any:
    with _locked(workspace) as opened:
        return about_task(opened, task_in(opened.question.instance, request.query_params.get("id")))


def _product(workspace: Workspace, *_: object) -> Any:
    with _locked(workspace) as opened:
        instance = opened.question.instance
        return {
            "revision": opened.revision,
            "columns": [
                c._asdict() for c in editor_columns(instance, opened.question.request.model)
            ],
            "tasks": [as_typed(instance, t) for t in instance.tasks],
        }


def _compare(workspace: Workspace, request: Request, _body: bytes) -> Any:
    with _locked(workspace) as opened:
        return comparison(
            opened, *(request.query_params.get(key, "") for key in ("first", "second"))
        )


def _sheets(workspace: Workspace, request: Request, _body: bytes) -> Response:
    with _locked(workspace, request.query_params.get("revision")) as opened:
        page = sheets_page(opened, request.query_params.get("colour", "")).encode(errors="replace")
    return Response(page, headers={"Content-Security-Policy": _OF_SHEETS}, media_type="text/html")


def _graph(workspace: Workspace, request: Request, _body: bytes) -> Response:
    """Of a file as it was read, or else of the product with its edits."""
    with _locked(workspace) as opened:
        key = request.query_params.get("file")
        instance = (key and workspace.file(key).product) or opened.question.instance
    with _drawing:
        return Response(graph_picture(instance), media_type="image/png")


def _edit(workspace: Workspace, _request: Request, body: bytes) -> Any:
    edit = _object(body)
    with _locked(workspace, None if edit.get("do") == "stop" else edit.get("revision")) as opened:
        opened.apply(edit)
        return view_of(opened)


def _open(workspace: Workspace, _request: Request, body: bytes) -> Any:
    asked = _object(body)
    if "recent" in asked:
        workspace.open_recent(asked["recent"])
    else:
        workspace.open_bundled(asked.get("name"))
    return _view(workspace)


def _recent(*_: object) -> Any:
    return [one._asdict() for one in recent_products()]


def _plan(workspace: Workspace, request: Request, body: bytes) -> Any:
    """Whether a file is a line for the open product; if so, it is kept for the edit "plan"."""
    if not workspace.opened:
        return None
    with _locked(workspace) as opened:
        name = file_name(request.query_params.get("name", ""))
        is_a_revision = opened.source is not None and opened.source.file == name
        dropped = None if is_a_revision else DroppedPlan.of(body, name, opened.question.instance)
        opened.dropped = dropped
    return dropped and {"file": name, "stations": len(dropped.plan.best.stations)}


def _new(workspace: Workspace, *_: object) -> Any:
    workspace.open_empty()
    return _view(workspace)


def _file(workspace: Workspace, request: Request, _body: bytes) -> Any:
    """Without a key, the last one that was given in the page."""
    key = request.query_params.get("key")
    if not (file := workspace.file(key) if key else workspace.tried):
        return None
    shown = file.to_dict()
    notices = list(map(in_page_words, shown["notices"]))
    return shown | {"error": in_page_words(shown["error"]), "notices": notices}


def _reread(workspace: Workspace, _request: Request, body: bytes) -> Any:
    workspace.reread(_object(body))
    return _view(workspace)


def _upload(workspace: Workspace, request: Request, body: bytes) -> Any:
    asked = request.query_params
    reading: dict[str, Any] = {
        key: asked[key].casefold() in ("1", "true", "yes") if option.type is bool else asked[key]
        for key, option in READING.items()
        if asked.get(key) and key != "precedence"
    }
    workspace.open_upload(body, asked.get("name", ""), reading)
    return _view(workspace)


def _download(file: str, workspace: Workspace, request: Request, _body: bytes) -> Response:
    with _locked(workspace, request.query_params.get("revision")) as opened, _drawing:
        stem = (
            re.sub(r"[^\w-]+", "-", opened.question.instance.name, flags=re.ASCII)[:60].strip("-")
            or "line"
        )
        headers = {"Content-Disposition": f'attachment; filename="{stem}-{file}"'}
        content = DOWNLOADS[file](opened)
    content = content.encode(errors="replace") if isinstance(content, str) else content
    return Response(content, headers=headers, media_type="application/octet-stream")


async def _body(request: Request, limit: int) -> bytes | None:
    """None if it is too large. The rest is drained, so that the browser hears the refusal."""
    body, size = bytearray(), 0
    async for piece in request.stream():
        size += len(piece)
        body += piece if size <= limit else b""
    return bytes(body) if size <= limit else None


def _json(document: Any, status: int = 200) -> Response:
    return Response(json.dumps(document, allow_nan=False), status, media_type="application/json")


def _endpoint(
    workspace: Workspace, handler: Handler, limit: int = _MOST_EDIT_BYTES
) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        body = await _body(request, limit)
        if body is None:
            return _json(
                {"error": f"the file is larger than {limit // 2**20} MB, which is the limit"}, 413
            )
        try:
            answer = await run_in_threadpool(handler, workspace, request, body)
        except DlbpError as error:
            status = 409 if isinstance(error, _Stale) else 400
            return _json({"error": in_page_words(str(error))}, status)
        return answer if isinstance(answer, Response) else _json(answer)

    return endpoint


def _page_routes() -> Iterator[Route]:
    for file in (resources.files("dlbp.board") / "page").iterdir():
        content, kind = file.read_bytes(), _TYPES.get(file.name.rpartition(".")[2])
        path = "/" + file.name.removesuffix("index.html")
        yield Route(path, lambda _, content=content, kind=kind: Response(content, media_type=kind))


_QUESTIONS: dict[str, Handler] = {
    "/view": _view,
    "/revision": _revision,
    "/progress": _progress,
    "/task": _task,
    "/product": _product,
    "/compare": _compare,
    "/file": _file,
    "/recent": _recent,
    "/graph": _graph,
    "/sheets": _sheets,
}
_CHANGES: dict[str, Handler] = {"/edit": _edit, "/open": _open, "/new": _new, "/reread": _reread}


def application(workspace: Workspace, token: str) -> Starlette:
    routes = [
        *(Route(path, _endpoint(workspace, handler)) for path, handler in _QUESTIONS.items()),
        *(
            Route(path, _endpoint(workspace, own), methods=["POST"])
            for path, own in _CHANGES.items()
        ),
        Route("/bundled", lambda _: _json(list(SOURCES))),
        *(
            Route(path, _endpoint(workspace, own, MOST_FILE_BYTES), methods=["POST"])
            for path, own in (("/upload", _upload), ("/plan", _plan))
        ),
        *(
            Route(f"/download/{file}", _endpoint(workspace, partial(_download, file)))
            for file in DOWNLOADS
        ),
        *_page_routes(),
    ]
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])
