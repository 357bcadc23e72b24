"""`requests`, over the PC's network. It reaches the host that the script names, and no other."""

import base64
import errno
import http.client
import io
import json as host_json
from functools import partial
from types import ModuleType
from typing import Any, Self
from urllib.parse import quote, urljoin, urlsplit

from ledwire_tools.sim.clock import Clock
from ledwire_tools.sim.fakes import module, os_error

_CONNECTIONS = {"http": http.client.HTTPConnection, "https": http.client.HTTPSConnection}
_KEEPS_METHOD = {301: False, 302: False, 303: False, 307: True, 308: True}
_MAX_REDIRECTS = 20
_LONGEST_WAIT_S = 30  # This applies where the script sets no timeout.
_UNQUOTED = "".join(map(chr, range(33, 127)))


class Response:
    encoding = "utf-8"

    def __init__(self, reply: http.client.HTTPResponse) -> None:
        self.status_code, self.reason, self.headers = reply.status, reply.reason.encode(), dict(reply.getheaders())
        self.raw: Any = io.BytesIO(reply.read())
        self._content: bytes | None = None

    def close(self) -> None:
        self.raw = self._content = None

    @property
    def content(self) -> bytes:
        if self._content is None:
            self._content, self.raw = self.raw.read(), None
        return self._content

    @property
    def text(self) -> str:
        return self.content.decode(self.encoding)

    def json(self) -> Any:
        return host_json.loads(self.content)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _exchange(method: str, url: str, data: Any, headers: dict[str, str], timeout: float | None) -> Response:
    parts = urlsplit(url)
    if parts.scheme not in _CONNECTIONS or not parts.hostname:
        raise ValueError(f"Unsupported protocol: {url.partition('/')[0]}")
    connection = _CONNECTIONS[parts.scheme](parts.hostname, parts.port, timeout=timeout or _LONGEST_WAIT_S)
    try:
        target = (parts.path or "/") + "?" * bool(parts.query) + parts.query
        connection.request(method, quote(target, _UNQUOTED), data, {"Connection": "close"} | headers)
        return Response(connection.getresponse())
    except TimeoutError:
        raise os_error(errno.ETIMEDOUT) from None
    except http.client.HTTPException as error:
        raise ValueError(f"HTTP error: {error!r}") from None
    finally:
        connection.close()


def create(clock: Clock) -> ModuleType:
    def request(
        method: str,
        url: str,
        data: Any = None,
        json: Any = None,
        headers: dict[str, str] | None = None,
        stream: Any = None,
        auth: tuple[str, str] | None = None,
        timeout: float | None = None,
        parse_headers: Any = True,
    ) -> Response:
        clock.call()
        headers = dict(headers or {})
        if auth:
            headers["Authorization"] = "Basic " + base64.b64encode("{}:{}".format(*auth).encode()).decode()
        if json is not None:
            data = host_json.dumps(json)
            headers.setdefault("Content-Type", "application/json")
        for _ in range(_MAX_REDIRECTS):
            response = _exchange(method, url, data.encode() if isinstance(data, str) else data, headers, timeout)
            location = {name.lower(): value for name, value in response.headers.items()}.get("location")
            if response.status_code not in _KEEPS_METHOD or not location:
                return response
            host, url = urlsplit(url).hostname, urljoin(url, location)
            if urlsplit(url).hostname != host:
                raise OSError(f"{host} redirects to {url}; the simulator reaches only hosts that the script names")
            if not _KEEPS_METHOD[response.status_code]:
                method, data = "GET", None
        raise OSError(f"{url} redirects without end")

    methods = ("head", "get", "post", "put", "patch", "delete")
    return module(
        "requests", request=request, Response=Response, **{name: partial(request, name.upper()) for name in methods}
    )
