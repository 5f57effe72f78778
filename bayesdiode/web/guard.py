"""Keeping other sites and other computers away from the page."""

from flask import Flask, Response, abort, request

_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self' data: blob:; "
    "style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def protect(app: Flask, port: int) -> None:
    # A browser leaves out the default port.
    hosts = {name + end for name in ("127.0.0.1", "localhost") for end in (f":{port}", *[""] * (port == 80))}
    remedy = f"Open http://127.0.0.1:{port}/ on the computer that runs bayesdiode."

    @app.before_request
    def refuse_strangers() -> None:
        # A foreign Host is how a site that has pointed its own name at this computer shows itself.
        host = request.headers.get("Host", "").lower()
        if host not in hosts:
            abort(403, f"This request is for another host. {remedy}")
        foreign = request.headers.get("Origin", f"http://{host}") != f"http://{host}"
        # A link from elsewhere may open the page, and nothing more.
        linked = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and request.path != "/"
        if foreign or linked:
            abort(403, f"This request comes from another site. {remedy}")

    @app.after_request
    def confine(response: Response) -> Response:
        response.headers.update(_HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")
        return response
