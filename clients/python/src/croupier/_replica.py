"""The kept connections to one replica, and one exchange with it."""

import errno
import re
import socket
import ssl
import time
from dataclasses import dataclass
from email.utils import mktime_tz, parsedate_tz
from urllib.parse import urlsplit

import urllib3
from urllib3.connection import HTTPConnection
from urllib3.exceptions import HTTPError, NewConnectionError

from ._errors import SetupError, TransportError
from ._settings import Settings

KEPT_CONNECTIONS = 64
# The service withholds newer policies from release 1.1.0, which it knows by urllib3's own name.
USER_AGENT = "croupier-python"


@dataclass(frozen=True, repr=False)
class Answer:
    status: int
    retry_after: float | None
    data: bytes


class Replica:
    def __init__(self, url: str, settings: Settings) -> None:
        self._url = url
        self._timeout = settings.timeout
        self._prefix = "" if url.startswith("unix:") else urlsplit(url).path
        self._pool = _pool_for(url, settings)
        # Until then, by the monotonic clock, the other replicas are tried first.
        self.avoided_until = 0.0

    def close(self) -> None:
        self._pool.close()

    def exchange(self, path: str, body: bytes | None, headers: dict[str, str]) -> Answer | TransportError:
        try:
            return self._exchange(path, body, headers)
        except (HTTPError, OSError) as error:
            # urllib3 counts a refused connection among its timeouts.
            is_late = isinstance(error, urllib3.exceptions.TimeoutError | TimeoutError)
            if is_late and not isinstance(error, NewConnectionError):
                return TransportError("timeout", f"{self._url} did not answer within {self._timeout} s.")
            return TransportError("connection_failed", f"The connection to {self._url} failed: {_cause_of(error)}.")

    def _exchange(self, path: str, body: bytes | None, headers: dict[str, str]) -> Answer:
        deadline = time.monotonic() + self._timeout
        headers = {**headers, "user-agent": USER_AGENT}
        response = self._pool.urlopen(
            "GET" if body is None else "POST",
            self._prefix + path,
            body=body,
            headers=headers if body is None else {**headers, "content-type": "application/json"},
            timeout=urllib3.Timeout(total=self._timeout),
            retries=False,
            # Following a redirect would send the values to wherever it points.
            redirect=False,
            preload_content=False,
        )
        chunks = []
        try:
            while chunk := response.read1(2**20):
                chunks.append(chunk)
                if time.monotonic() > deadline:
                    raise TimeoutError
        except BaseException:
            # The rest of this answer must not be read as the start of the next.
            response.close()
            raise
        finally:
            response.release_conn()
        return Answer(response.status, _seconds_to_wait(response.headers.get("retry-after")), b"".join(chunks))


def _pool_for(url: str, settings: Settings) -> urllib3.HTTPConnectionPool:
    if url.startswith("unix:"):
        return _socket_pool(url.removeprefix("unix:"))
    if url.startswith("http:"):
        return urllib3.connection_from_url(url, maxsize=KEPT_CONNECTIONS)
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
        if settings.cert_file:
            # With no password given, OpenSSL would ask the terminal for one.
            context.load_cert_chain(settings.cert_file, settings.key_file, password="")
    except OSError as error:
        cause = _cause_of(error)
    else:
        return urllib3.connection_from_url(url, maxsize=KEPT_CONNECTIONS, ssl_context=context)
    raise SetupError(f"ca_file, cert_file or key_file cannot be read as unencrypted PEM: {cause}.")


def _socket_pool(path: str) -> urllib3.HTTPConnectionPool:
    class SocketConnection(HTTPConnection):
        def connect(self) -> None:
            self.sock = socket.socket(socket.AF_UNIX)
            self.sock.settimeout(self.timeout if isinstance(self.timeout, int | float) else None)
            self.sock.connect(path)

    class SocketPool(urllib3.HTTPConnectionPool):
        ConnectionCls = SocketConnection

    return SocketPool("localhost", maxsize=KEPT_CONNECTIONS)


def _cause_of(error: BaseException) -> str:
    """Names the innermost error. Its message is never used: it may quote what the peer sent."""
    while inner := error.__cause__ or next((a for a in error.args if isinstance(a, BaseException)), None):
        error = inner
    if isinstance(error, ssl.SSLError):
        return getattr(error, "reason", None) or "SSLError"
    return errno.errorcode.get(getattr(error, "errno", None) or 0, type(error).__name__)


def _seconds_to_wait(header: str | None) -> float | None:
    if header is None:
        return None
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", header):
        return float(header)
    date = parsedate_tz(header)
    return max(0.0, mktime_tz(date) - time.time()) if date and date[0] <= 9999 else None
