"""What a node says of itself."""

from typing import NamedTuple


class Status(NamedTuple):
    """One node's report on /diagnostics."""

    namespace: str  # "" for the root
    node: str
    level: int  # 0 OK, 1 WARN, 2 ERROR, 3 STALE
    message: str
    values: dict[str, str]
