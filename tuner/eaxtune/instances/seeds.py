"""Seeds for runs, derived so that no two purposes share one by design."""

import hashlib


def derive_seed(*purpose: object) -> int:
    """A 31-bit seed that depends only on the text of its arguments, on every platform."""
    digest = hashlib.sha256("/".join(map(str, purpose)).encode()).digest()
    return int.from_bytes(digest[:4], "big") >> 1
