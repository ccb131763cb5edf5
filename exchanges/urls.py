"""Which addresses a key may be sent to."""

from ipaddress import ip_address

import httpx

_PORTS = range(1, 2**16)


def check_url(url: str) -> str:
    """The address in one spelling, with no final slash. Errors do not repeat it, since it could hold a password."""
    text = url.strip()
    try:
        parsed = httpx.URL(text)
        is_address = bool(parsed.host) and "%" not in parsed.host and (parsed.port is None or parsed.port in _PORTS)
    except (httpx.InvalidURL, ValueError):
        is_address = False
    if not is_address or parsed.scheme not in ("https", "http"):
        raise ValueError("The exchange's address should be a URL such as https://api.example.com.")
    if any(mark in text for mark in "@?#"):
        raise ValueError("The exchange's address cannot have a user name, a password, a query or a fragment.")
    if parsed.scheme == "http" and not is_loopback(parsed.host):
        raise ValueError("The exchange's address must use https. Plain http is for loopback only.")
    return str(parsed.copy_with(scheme=parsed.scheme)).rstrip("/")


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
