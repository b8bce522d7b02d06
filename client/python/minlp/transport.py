"""HTTP calls to one server."""

import json
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPException, HTTPResponse
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from minlp.errors import MinlpError, RefusedError, UnreachableError
from minlp.nodes import Json

_SILENCE_SECONDS = 120
_PAUSE_SECONDS = 0.25
_SERVER_AWAY = (502, 503, 504)


def error_of(message: Json) -> MinlpError:
    error = message["error"]
    if error["status"] == "UNAVAILABLE":
        return UnreachableError(error["message"])
    return RefusedError(error["message"], error["status"])


class Transport:
    def __init__(self, url: str, token: str, ca_file: str | None, patience: float) -> None:
        self._url = (url if "://" in url else f"http://{url}").rstrip("/")
        self._token = token
        self._tls = ssl.create_default_context(cafile=ca_file) if ca_file else None
        self._patience = patience
        self._has_answered = False
        self._away_since: float | None = None

    def call(self, method: str, path: str, body: bytes | None = None) -> Json:
        while True:
            try:
                with self.open(method, path, body) as response:
                    answer: Json = json.load(response)
                    return answer
            except UnreachableError as error:
                self.pause_or_raise(error)

    @contextmanager
    def open(self, method: str, path: str, body: bytes | None = None) -> Iterator[HTTPResponse]:
        """One attempt. A connection that fails, also while it is read, raises UnreachableError."""
        request = Request(self._url + path, body, {"Content-Type": "application/octet-stream"}, method=method)
        if self._token:
            request.add_unredirected_header("Authorization", f"Bearer {self._token}")
        try:
            with urlopen(request, timeout=_SILENCE_SECONDS, context=self._tls) as response:
                self._has_answered, self._away_since = True, None
                yield response
        except HTTPError as refusal:
            with refusal:
                raise self._explain(refusal) from None
        except (OSError, HTTPException) as error:
            raise UnreachableError(f"cannot reach {self._url}: {error}") from error

    def pause_or_raise(self, error: UnreachableError) -> None:
        """Waits before another attempt. A server that has never answered is more likely a wrong address than away."""
        self._away_since = self._away_since or time.monotonic()
        if not self._has_answered or time.monotonic() - self._away_since > self._patience:
            self._away_since = None
            raise error
        time.sleep(_PAUSE_SECONDS)

    def _explain(self, refusal: HTTPError) -> MinlpError:
        try:
            return error_of(json.load(refusal))
        except (ValueError, KeyError, TypeError):  # A proxy's own page.
            cause = f"{self._url} answered {refusal.code} {refusal.reason}"
            return UnreachableError(cause) if refusal.code in _SERVER_AWAY else RefusedError(cause, "UNKNOWN")
