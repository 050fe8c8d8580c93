"""Keeps machine code on disk under its fingerprint. Only this file uses numba's private members.

If they change, kernels are compiled afresh in each process: slower, and still correct.
"""

import os
import pickle
from contextlib import suppress
from pathlib import Path
from typing import Any

from flatdisk import paths
from flatdisk._jit.fingerprint import fingerprint


def keep_on_disk(dispatcher: Any) -> None:
    with suppress(AttributeError):
        dispatcher._cache = _Cache(dispatcher.py_func, dispatcher._cache)


class _Cache:
    """Stands in front of the dispatcher's own cache, which keeps nothing."""

    def __init__(self, function: Any, idle: Any) -> None:
        self._function, self._idle = function, idle

    def __getattr__(self, name: str) -> Any:
        return getattr(self._idle, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Load without waking the compiler, which would cost every node 2 s and 20 MB."""
        try:
            from numba.core.compiler import CompileResult
            from numba.core.runtime import rtsys

            data = self._path(signature, context).read_bytes()
            rtsys.initialize(context)
            return CompileResult._rebuild(context, *pickle.loads(data))
        except Exception:
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            from numba.core.serialize import dumps

            if not result.library.has_dynamic_globals:
                path = self._path(signature, result.target_context)
                draft = path.with_suffix(f".{os.getpid()}")
                path.parent.mkdir(exist_ok=True)
                draft.write_bytes(dumps(result._reduce()))
                draft.replace(path)

    def _path(self, signature: Any, context: Any) -> Path:
        arguments = tuple(getattr(signature, "args", signature))
        key = fingerprint(self._function, arguments, context.codegen().magic_tuple())
        return paths.cache() / "kernels" / f"{self._function.__name__[:60]}-{key}"
