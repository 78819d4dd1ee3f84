"""The board's requests. None of them names a file."""

import json
import re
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
from dlbp.board.downloads import DOWNLOADS
from dlbp.board.open_product import OpenProduct
from dlbp.board.steps import task_in
from dlbp.board.view import about_task, view_of
from dlbp.board.workspace import Workspace
from dlbp.instances.bundled import SOURCES
from dlbp.options import READING

_MOST_EDIT_BYTES = 2**20
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
Handler = Callable[[Workspace, Request, bytes], Any]


@contextmanager
def _locked(workspace: Workspace) -> Iterator[OpenProduct]:
    if not (opened := workspace.opened):
        raise InputError("no product is open")
    with opened.lock:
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


def _task(workspace: Workspace, request: Request, _body: bytes) -> Any:
    with _locked(workspace) as opened:
        return about_task(opened, task_in(opened.product, request.query_params.get("id")))


def _edit(workspace: Workspace, _request: Request, body: bytes) -> Any:
    with _locked(workspace) as opened:
        opened.apply(_object(body))
        return view_of(opened)


def _open(workspace: Workspace, _request: Request, body: bytes) -> Any:
    workspace.open_bundled(_object(body).get("name"))
    return _view(workspace)


def _upload(workspace: Workspace, request: Request, body: bytes) -> Any:
    asked = request.query_params
    workspace.open_upload(
        body,
        asked.get("name", ""),
        {key: asked[key] for key in READING if asked.get(key) and key != "precedence"},
    )
    return _view(workspace)


def _download(file: str, workspace: Workspace, *_: object) -> Response:
    with _locked(workspace) as opened:
        stem = (
            re.sub(r"[^\w-]+", "-", opened.product.name, flags=re.ASCII)[:60].strip("-") or "line"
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
            return _json({"error": str(error)}, 400)
        return answer if isinstance(answer, Response) else _json(answer)

    return endpoint


def _page_routes() -> Iterator[Route]:
    for file in (resources.files("dlbp.board") / "page").iterdir():
        content, kind = file.read_bytes(), _TYPES.get(file.name.rpartition(".")[2])
        path = "/" + file.name.removesuffix("index.html")
        yield Route(path, lambda _, content=content, kind=kind: Response(content, media_type=kind))


def application(workspace: Workspace, token: str) -> Starlette:
    routes = [
        Route("/view", _endpoint(workspace, _view)),
        Route("/progress", _endpoint(workspace, _progress)),
        Route("/task", _endpoint(workspace, _task)),
        Route("/bundled", lambda _: _json(list(SOURCES))),
        Route("/edit", _endpoint(workspace, _edit), methods=["POST"]),
        Route("/open", _endpoint(workspace, _open), methods=["POST"]),
        Route("/upload", _endpoint(workspace, _upload, MOST_FILE_BYTES), methods=["POST"]),
        *(
            Route(f"/download/{file}", _endpoint(workspace, partial(_download, file)))
            for file in DOWNLOADS
        ),
        *_page_routes(),
    ]
    return Starlette(routes=[Mount(f"/{token}", routes=routes)])
