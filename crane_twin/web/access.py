"""Where the web node listens, and who may do what. It is all checked before any node starts."""

from __future__ import annotations

import atexit
import hmac
import ipaddress
import os
import re
import secrets
import socket
import ssl
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from crane_twin.files.reading import read_bytes
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

Role = Literal["operator", "viewer"]

LOOPBACK = "127.0.0.1"
HIGHEST_PORT = 65535
# What each field of `Access` but the port is for. Options and launch arguments put `web` before it.
OPTIONS = {
    "host": "The address that the web node listens on",
    "token_file": "A file with the operator's token, and on a second line one that only looks",
    "cert": "A PEM certificate, with which the web node speaks TLS",
    "key": "The certificate's key, if that is in a file of its own",
    "behind_tls_proxy": "A proxy provides TLS, so the web node need not",
}
_SHORTEST_TOKEN = 16  # characters, wherever other machines can try to guess it
_TOKEN = re.compile(r"[\w.~+/=-]{1,512}", re.ASCII)  # What a Bearer header can carry.


class Tokens(NamedTuple):
    """The viewer's token may only look. It is empty if there is none."""

    operator: str
    viewer: str = ""

    def role(self, offered: str) -> Role | None:
        if not _TOKEN.fullmatch(offered):
            return None
        if hmac.compare_digest(offered, self.operator):
            return "operator"
        return "viewer" if hmac.compare_digest(offered, self.viewer) else None


@dataclass(frozen=True)
class Access:
    """Each field is a parameter of the web node. Paths are empty for none.

    Tokens are passed in a file, since anyone can read a command line or a parameter.
    """

    port: int
    host: str = LOOPBACK
    token_file: str = ""
    cert: str = ""
    key: str = ""
    behind_tls_proxy: bool = False

    @property
    def private(self) -> bool:
        """Tell whether only this machine's own programs can connect."""
        return is_loopback(self.host) and not self.behind_tls_proxy

    @property
    def address(self) -> str:
        host = socket.gethostname() if self.host in ("0.0.0.0", "::") else self.host
        host = f"[{host}]" if ":" in host else host
        return f"{'https' if self.cert else 'http'}://{host}:{self.port}/"

    def tls(self) -> ssl.SSLContext | None:
        if not self.cert:
            return None
        for path in filter(None, (self.cert, self.key)):
            read_bytes(Path(path))
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        try:
            # With no password given, OpenSSL would ask for one at the terminal.
            context.load_cert_chain(self.cert, self.key or None, password="")
        except ssl.SSLError:
            raise InputError(
                f"{self.cert}: web_cert and web_key must be a PEM certificate and its own key, "
                "without a password"
            ) from None
        return context

    def tokens(self) -> Tokens:
        """Read the token file: the operator's token on one line, and any viewer's on the next."""
        path, tokens = self.token_file, []
        text = read_bytes(Path(path)).decode("utf-8-sig", "replace")
        for number, line in enumerate(map(str.strip, text.splitlines()), 1):
            if not line or line.startswith("#"):
                continue
            if not _TOKEN.fullmatch(line):
                raise InputError(f"{path}: line {number}: a token is letters, digits and -._~+/=")
            if len(line) < _SHORTEST_TOKEN and not self.private:
                raise InputError(
                    f"{path}: line {number}: off loopback, a token needs at least "
                    f"{_SHORTEST_TOKEN} characters"
                )
            tokens.append(line)
        if len(tokens) not in (1, 2) or len(set(tokens)) < len(tokens):
            raise InputError(
                f"{path}: needs the operator's token on one line, and may have a different one, "
                "which only looks, on the next"
            )
        return Tokens(*tokens)

    def listen(self) -> socket.socket:
        """Return a socket that listens, or raise `InputError`."""
        try:
            family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
            return socket.create_server((self.host, self.port), family=family)
        except (OSError, TypeError, UnicodeError) as error:
            cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
            raise InputError(
                f"web: cannot listen on {quote(self.host)}, port {self.port}: {cause}"
            ) from None


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def asked_for(given: Mapping[str, object]) -> Access | None:
    """Return what the options or launch arguments `web`, `web_host` and so on ask for."""
    port = "" if given.get("web") is None else str(given["web"])
    texts = {name: str(given.get(f"web_{name}") or "") for name in OPTIONS}
    proxy = texts.pop("behind_tls_proxy").lower() == "true"
    host = texts.pop("host") or LOOPBACK
    if not port:
        if proxy or host != LOOPBACK or any(texts.values()):
            raise InputError("the other web options need a port: give --web PORT, or web:=PORT")
        return None
    if not (re.fullmatch(r"[0-9]{1,5}", port) and int(port) <= HIGHEST_PORT):
        raise InputError(f"web: {quote(port)} is no port; give 0 to {HIGHEST_PORT}")
    paths = {name: path and os.path.abspath(path) for name, path in texts.items()}
    return Access(int(port), host, behind_tls_proxy=proxy, **paths)


def settled(wanted: Access) -> tuple[Access, str]:
    """Return access with a port for 0 and with tokens, and the words that tell its user of it.

    Raise `InputError` if it is unsafe or cannot work.
    """
    if wanted.key and not wanted.cert:
        raise InputError("web_key needs web_cert")
    if not (is_loopback(wanted.host) or wanted.cert or wanted.behind_tls_proxy):
        raise InputError(
            f"web: {quote(wanted.host)} is not loopback, so tokens and commands would cross the "
            "network in the clear. Give --web-cert and --web-key, or --web-behind-tls-proxy if "
            "a proxy provides TLS"
        )
    wanted.tls()
    if wanted.token_file:
        wanted.tokens()
    with wanted.listen() as listener:
        access = replace(wanted, port=listener.getsockname()[1])
    if access.token_file:
        return access, f"Live page: {access.address}"
    tokens = Tokens(secrets.token_hex(16), secrets.token_hex(16))
    return replace(access, token_file=_private_file("\n".join(tokens))), (
        f"Live page: {access.address}?token={tokens.operator}\n"
        f"To look only: {access.address}?token={tokens.viewer}"
    )


def _private_file(text: str) -> str:
    """Return a file that only this user can read, and that goes when this process ends."""
    descriptor, path = tempfile.mkstemp(prefix="crane_twin-tokens-")
    with os.fdopen(descriptor, "w") as file:
        file.write(text)
    atexit.register(Path(path).unlink, missing_ok=True)
    return path
