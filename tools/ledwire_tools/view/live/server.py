"""Serves the page, on loopback and to that page alone."""

import argparse
import asyncio
import contextlib
import json
import threading
import webbrowser
from pathlib import Path
from typing import Any

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from ledwire_tools.errors import UserError
from ledwire_tools.sim.fakes.inputs import FULL_SCALE
from ledwire_tools.view.live.supervisor import Supervisor
from ledwire_tools.view.run_settings import read_run_settings

_ADDRESS = "127.0.0.1"
_USUAL_PORTS = range(8620, 8640)  # The first free one is used, so that an open page finds the next run.
_MAX_LEVEL = 1 << 31
_FILES = {"/": "page.html", "/page.css": "page.css", "/page.js": "page.js"}
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_UPDATE_EVERY_S = 1 / 60


@web.middleware
async def _only_our_page(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Refuse other sites, which can make a browser call loopback by its address or by a name of their own."""
    port = request.get_extra_info("sockname", ("", 0))[1]
    host = request.headers.get("Host")
    if host not in [f"{name}:{port}".removesuffix(":80") for name in (_ADDRESS, "localhost")]:
        raise web.HTTPForbidden(text=f"open this page as http://{_ADDRESS}:{port}/")
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        raise web.HTTPForbidden(text="only the simulator's own page may connect")
    return await handler(request)


async def _file(request: web.Request) -> web.Response:
    path = Path(__file__).with_name(_FILES[request.path])
    return web.Response(text=path.read_text("utf-8"), content_type=_TYPES[path.suffix], headers=_HEADERS)


async def _send_updates(socket: web.WebSocketResponse, supervisor: Supervisor) -> None:
    """Send the page what has changed. A slow page gets only the latest value of each kind."""
    sent: dict[str, Any] = {}
    last_output = 0
    with contextlib.suppress(ConnectionError):
        while True:
            news = {kind: value for kind, value in supervisor.shown.items() if sent.get(kind, ...) is not value}
            sent |= news
            if outputs := [output for output in supervisor.outputs if output[0] > last_output]:
                news["outputs"], last_output = outputs, outputs[-1][0]
            if news:
                await socket.send_json(news)
            await asyncio.sleep(_UPDATE_EVERY_S)


def _handle_message(text: str, supervisor: Supervisor, held: set[int]) -> bool:
    """Carry out a message of the page, and tell whether it was valid. `held` has the buttons that it holds down."""
    try:
        message = json.loads(text)
    except (ValueError, RecursionError):
        return False
    match message:
        case {"restart": True}:
            supervisor.restart.set()
        case {"pin": int(pin), "pressed": bool(pressed)} if 0 <= pin < 64:
            supervisor.send_input({"pin": pin, "pressed": pressed})
            held.add(pin) if pressed else held.discard(pin)
        case {"pin": int(pin), "level": int(level)} if 0 <= pin < 64 and 0 <= level <= FULL_SCALE:
            supervisor.send_input({"pin": pin, "level": level})
        case {"pin": str(label), "level": int(level)} if 0 <= level < _MAX_LEVEL:
            supervisor.send_input({"pin": label, "level": level})
        case _:
            return False
    return True


def _application(supervisor: Supervisor) -> web.Application:
    async def talk(request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(compress=False, max_msg_size=1024)
        await socket.prepare(request)
        updates = asyncio.create_task(_send_updates(socket, supervisor))
        held: set[int] = set()
        try:
            async for message in socket:
                if message.type != WSMsgType.TEXT or not _handle_message(message.data, supervisor, held):
                    await socket.close(message=b"not a button, a slider or a restart")
        finally:
            updates.cancel()
            for pin in held:
                supervisor.send_input({"pin": pin, "pressed": False})
        return socket

    application = web.Application(middlewares=[_only_our_page])
    application.add_routes([web.get("/board", talk), *(web.get(path, _file) for path in _FILES)])
    return application


async def _bind(server: web.AppRunner, wanted: int | None) -> None:
    for port in [*_USUAL_PORTS, 0] if wanted is None else [wanted]:
        site = web.TCPSite(server, _ADDRESS, port)
        try:
            return await site.start()
        except OSError as error:
            await site.stop()
            reason = error.strerror
    raise UserError(f"--port {port}: {reason}; leave it out to get a free one")


async def _serve(args: argparse.Namespace) -> None:
    supervisor = Supervisor(args)
    server = web.AppRunner(_application(supervisor), access_log=None, shutdown_timeout=0.1)
    await server.setup()
    try:
        await _bind(server, args.port)
        url = f"http://{_ADDRESS}:{server.addresses[0][1]}/"
        print(f"{args.script.name} is live at {url} until Ctrl-C", flush=True)
        if not args.no_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        await supervisor.run()
    finally:
        await server.cleanup()


def serve(args: argparse.Namespace) -> int:
    read_run_settings(args)  # A mistake in the options ends the command. Later ones are shown on the page.
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(_serve(args))
    return 0
