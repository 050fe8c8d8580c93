"""Where the package finds its data files and keeps what it can make again."""

import atexit
import functools
import os
import shutil
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from flatdisk.errors import RunError


def share() -> Path:
    """The folder that holds config/, launch/ and urdf/, in a checkout or once installed."""
    here = Path(__file__).resolve()
    prefixes = [*here.parents, Path(sys.prefix)]
    for folder in (here.parents[2], *(prefix / "share" / "flatdisk" for prefix in prefixes)):
        if (folder / "config" / "combination.yaml").is_file():
            return folder
    raise RunError("flatdisk's config folder is missing: install the package again")


def preferred_cache() -> Path:
    """Where generated code belongs. The folder may be missing or read-only."""
    chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    folder = Path(chosen or "~/.cache", "flatdisk")
    with suppress(RuntimeError):  # a user without a home
        folder = folder.expanduser()
    return folder


def cache() -> Path:
    """A folder for generated code that can be written to."""
    folder = preferred_cache()
    with suppress(OSError):
        if not folder.parts[0].startswith("~"):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return _spare_cache(tempfile.gettempdir())


@functools.cache
def _spare_cache(parent: str) -> Path:
    """The same for all of a user's processes. Its files are run, so it must be theirs alone."""
    folder = Path(parent, f"flatdisk-cache-{os.getuid()}")
    with suppress(OSError):
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and status.st_mode == stat.S_IFDIR | 0o700:
            return folder
    folder = Path(tempfile.mkdtemp(prefix="flatdisk-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
