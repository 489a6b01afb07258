"""The address that the API listens on."""

import errno
import ipaddress
import socket

from orbitswarm.errors import InvalidInput


def bind(host: str, port: int) -> socket.socket:
    """Bound but not yet listening, so that nobody is answered before the service is ready."""
    try:
        choices = socket.getaddrinfo(host.strip("[]") or "0.0.0.0", port, type=socket.SOCK_STREAM)
    except (socket.gaierror, UnicodeError):
        raise InvalidInput(f"--host: {host!r} is not a known name or address") from None
    family, kind, _, _, address = min(choices, key=lambda choice: choice[0] != socket.AF_INET)
    listener = socket.socket(family, kind)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind(address)
    except OSError as error:
        listener.close()
        option = "--host" if error.errno == errno.EADDRNOTAVAIL else "--port"
        raise InvalidInput(
            f"{option}: cannot listen on {host}:{port} ({error.strerror}); choose another"
        ) from None
    return listener


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def local_url(listener: socket.socket) -> str:
    """By which this machine reaches it."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
