"""An MCAP file that is valid after each addition, and stays so when one fails."""

import io
import struct
from contextlib import suppress
from pathlib import Path

# MCAP's records Data End and Footer, without a summary, and its magic bytes.
_ENDING = struct.pack("<BQI", 0x0F, 4, 0) + struct.pack("<BQQQI", 2, 20, 0, 0, 0) + b"\x89MCAP0\r\n"


def is_unclosed(mcap_file: Path) -> bool:
    """Whether its writer was killed, ran out of space, or is still at work."""
    with mcap_file.open("rb") as file:
        file.seek(max(mcap_file.stat().st_size - len(_ENDING), 0))
        return file.read() == _ENDING


class _Pending(io.BytesIO):
    """The bytes that have yet to reach a file. Its position counts from the file's start."""

    saved = 0

    def tell(self) -> int:
        return self.saved + super().tell()


class GrowingFile:
    """A new file that always has an ending, which the next addition writes over."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        self.pending = _Pending()

    @property
    def closed(self) -> bool:
        return self._file.closed

    def close(self) -> None:
        self._file.close()

    def append(self, ended: bool = False) -> None:
        """Save what is pending. `ended` says that it brings its own ending."""
        data, start = self.pending.getvalue(), self.pending.saved
        try:
            self._write(start, data if ended else data + _ENDING)
        except OSError:
            with suppress(OSError):  # the last ending's space is still ours
                self._file.truncate(start + len(_ENDING))
                self._write(start, _ENDING)
            raise
        self.pending.saved += len(data)
        self.pending.seek(0)
        self.pending.truncate()

    def _write(self, start: int, data: bytes) -> None:
        self._file.seek(start)
        while data:
            data = data[self._file.write(data) :]
