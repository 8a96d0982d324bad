"""One OPC UA session: how it is opened, kept and closed, and why a server refuses it.

asyncua's own `connect` is not used. It renews the secure channel in the background, and a reply
that crosses a renewal is dated by the server's clock, which on a PLC may be hours off.
"""

from __future__ import annotations

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypeVar

from asyncua import ua
from asyncua.client.client import Client
from asyncua.crypto import security_policies
from asyncua.ua.uaerrors import UaError, UaStatusCodeError

from crane_twin.plc.certificates import application_uri, read_certificate, read_key
from crane_twin.plc.connection import Connection, PlcError

T = TypeVar("T")

# Every failure is raised with its cause, so the library need not print it too.
logging.getLogger("asyncua").addHandler(logging.NullHandler())
# Below this level it logs whole requests, and so the password.
logging.getLogger("asyncua").setLevel(logging.INFO)

# A PLC has few sessions, and a broken connection holds one for this long.
_SESSION_MS = 10_000
# A small PLC takes seconds over the RSA of a secure channel.
_SECURE_CONNECT_TIME = 10.0
# The share of a channel's lifetime after which the standard has it renewed.
_RENEWAL = 0.75
# Trying a wrong password every second could lock the account.
_LOGIN_PAUSE = 30.0
_LOGIN_REFUSALS = ("BadUserAccessDenied", "BadIdentityTokenRejected", "BadIdentityTokenInvalid")
_FULL = "it has no session free; close another client, or wait for an abandoned one to time out"
_CLOCKS = "check the PLC's clock and ours, and the dates of both certificates"
_SECURITY = "check policy, mode and server_certificate, and that the PLC trusts our certificate"
_ADVICE = {
    "BadTooManySessions": _FULL,
    "BadMaxConnectionsReached": _FULL,
    "BadTcpNotEnoughResources": _FULL,
    "BadTcpServerTooBusy": _FULL,
    "BadCertificateTimeInvalid": _CLOCKS,
    "BadInvalidTimestamp": _CLOCKS,
    "BadTcpEndpointUrlInvalid": "check path",
}


def url(connection: Connection) -> str:
    return f"opc.tcp://{connection}/{connection.path.lstrip('/')}"


class Session:
    """Has one request under way at a time, and gives each the connection's whole `timeout`."""

    client: Client

    def __init__(self, connection: Connection) -> None:
        """Read the certificates and secrets, so that a missing one is bad input, found early."""
        self._connection = connection
        self._password = connection.login.password.reveal() if connection.login else None
        if security := connection.security:
            self._certificate = read_certificate(security.certificate)
            self._pinned = read_certificate(security.server_certificate)
            self._key = read_key(security.private_key, security.key_password, self._certificate)

    async def open(self) -> None:
        connection, security = self._connection, self._connection.security
        patience = max(connection.timeout, _SECURE_CONNECT_TIME if security else 0.0)
        self.client = client = Client(url(connection), patience)
        client.name = client.description = "crane_twin"
        client.session_timeout = _SESSION_MS
        has_channel = False
        try:
            if security:
                client.application_uri = application_uri(self._certificate)
                await client.set_security(
                    getattr(security_policies, f"SecurityPolicy{security.policy}"),
                    self._certificate,
                    self._key,
                    server_certificate=self._pinned,
                    mode=ua.MessageSecurityMode[security.mode],
                )
            await client.connect_socket()
            await client.send_hello()
            await self._open_channel(renew=False)
            has_channel = True
            await client.create_session()
            user = connection.login.user if connection.login else None
            await client.activate_session(username=user, password=self._password)
        except Exception as error:  # The library raises plain `Exception` too.
            raise self._refusal(error, has_channel) from None

    async def close(self) -> None:
        """Give the session back, even to a server that is late: it reads its requests in turn."""
        with suppress(Exception):
            await asyncio.wait_for(self.client.close_session(), self._connection.timeout)
        with suppress(Exception):
            await self.client.close_secure_channel()
        self.client.disconnect_socket()

    async def ask(self, request: Callable[[], Awaitable[T]]) -> T:
        """Return a request's answer. Raise the server's refusal as it is, or else `PlcError`."""
        connection = self._connection
        try:
            if time.monotonic() > self._renew_at:
                await self._open_channel(renew=True)
            return await asyncio.wait_for(request(), connection.timeout)
        except UaStatusCodeError:
            raise
        except asyncio.TimeoutError:
            raise PlcError(connection.silence()) from None
        except OSError:
            raise PlcError(connection.loss()) from None
        except Exception as error:
            raise PlcError(f"{connection} sent a malformed reply: {error}") from None

    async def _open_channel(self, renew: bool) -> None:
        await self.client.open_secure_channel(renew)
        self._renew_at = time.monotonic() + _RENEWAL * self.client.secure_channel_timeout / 1000

    def _refusal(self, error: Exception, has_channel: bool) -> PlcError:
        connection = self._connection
        prefix, name = f"cannot connect to {connection}", type(error).__name__
        if name in _LOGIN_REFUSALS:
            cause = "refused the user name or password" if connection.login else "demands a user"
            return PlcError(f"{prefix}: it {cause}", _LOGIN_PAUSE)
        if isinstance(error, OSError) and error.errno:
            return PlcError(f"{prefix}: {error}")
        if name in _ADVICE:
            return PlcError(f"{prefix}: {name}: {_ADVICE[name]}")
        cause = str(error) or "no answer"
        about_security = "Secur" in name or "Certificate" in name
        if has_channel and isinstance(error, UaStatusCodeError) and not about_security:
            return PlcError(f"{prefix}: {cause}")
        # A server that cannot decrypt a greeting may give any error, hang up, or say nothing.
        if connection.security:
            return PlcError(f"{prefix}: {cause}; {_SECURITY}")
        if isinstance(error, UaError):
            return PlcError(f"{prefix}: {cause}; check whether it demands security")
        return PlcError(f"{prefix}: {cause}; check timeout, and whether it demands security")
