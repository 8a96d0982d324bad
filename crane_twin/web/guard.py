"""What every request passes: where it comes from, its token, and the headers of its answer."""

from __future__ import annotations

from http import HTTPStatus
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from crane_twin.web.access import Access, Role, is_loopback
from crane_twin.web.refusal import RefusalError

_LOOKING = "GET", "HEAD"
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_ON_REFUSAL = {
    HTTPStatus.UNAUTHORIZED: {"WWW-Authenticate": "Bearer"},
    HTTPStatus.SERVICE_UNAVAILABLE: {"Retry-After": "1"},
}


class Guard:
    """No cookie is used, so a browser never adds the token to another site's request."""

    def __init__(self, access: Access) -> None:
        self._access, self._tokens = access, access.tokens()

    def protect(self, app: web.Application) -> None:
        @web.middleware
        async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
            try:
                self._admit(request)
                return await handler(request)
            except RefusalError as refusal:
                headers = _ON_REFUSAL.get(refusal.status)
                return web.json_response(refusal.body, status=refusal.status, headers=headers)
            except web.HTTPClientError as error:
                body = {"code": "no_route", "reason": f"{error.reason}; see /openapi.json"}
                headers = {"Allow": error.headers["Allow"]} if "Allow" in error.headers else None
                return web.json_response(body, status=error.status, headers=headers)

        app.middlewares.append(guarded)
        app.on_response_prepare.append(_add_headers)

    def role(self, request: web.Request) -> Role:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "bearer" and (role := self._tokens.role(token.strip())):
            return role
        reason = "this needs the header Authorization: Bearer TOKEN, with a valid token"
        raise RefusalError(HTTPStatus.UNAUTHORIZED, "unauthorized", reason)

    def source(self, request: web.Request) -> str:
        """Return who sent a request. Only the last forwarded address is the proxy's own word."""
        address = request.remote
        if self._access.behind_tls_proxy and "X-Forwarded-For" in request.headers:
            forwarded = request.headers.getall("X-Forwarded-For")[-1].rpartition(",")[2].strip()
            address = f"{ascii(forwarded)[1:-1][:45]} by way of {address}"
        return f"{'page' if 'X-Live-Page' in request.headers else 'HTTP'} at {address}"

    def _admit(self, request: web.Request) -> None:
        # A name of another site can be made to point at loopback.
        if self._access.private and not self._access.cert and not _names_loopback(request.host):
            reason = "the Host is not loopback; a proxy needs --web-behind-tls-proxy"
            raise RefusalError(HTTPStatus.FORBIDDEN, "other_site", reason)
        if not request.path.startswith("/api"):
            return
        if self._is_from_another_site(request):
            reason = "another site's page may not use this API"
            raise RefusalError(HTTPStatus.FORBIDDEN, "other_site", reason)
        if self.role(request) == "viewer" and request.method not in _LOOKING:
            raise RefusalError(HTTPStatus.FORBIDDEN, "look_only", "this token may only look")

    def _is_from_another_site(self, request: web.Request) -> bool:
        if fetched_from := request.headers.get("Sec-Fetch-Site"):
            return fetched_from not in ("same-origin", "none")
        origin = request.headers.get("Origin")
        own = request.headers.get("X-Forwarded-Host") if self._access.behind_tls_proxy else None
        return origin is not None and origin.partition("://")[2] != (own or request.host)


def _names_loopback(host: str) -> bool:
    try:
        return is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
