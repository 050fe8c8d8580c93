"""What a serial monitor shows, rewritten as a plain table.

Its lines may begin with the time of their arrival, and may name each number: `ax:0.1,ay:0.2`,
`AcX = 12 | AcY = 7`, or `Gyro X: 1, Y: 2, Z: 3 rad/s` with a line for each sensor.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain

from flatdisk.recording.cells import is_comment, is_number
from flatdisk.recording.logs.units import is_unit
from flatdisk.recording.table import SEPARATORS, split

ARRIVAL = "arrival time"
_CLOCK = r"\d\d?:\d\d:\d\d(?:[.,:]\d+)?"
_PREFIX = re.compile(rf"\s*(?:\[(?:[\d/-]+ )?({_CLOCK})\]|({_CLOCK}) -?>) ?")
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?(?:e[-+]?\d+)?|\.\d+|nan\b)"
_VALUE = re.compile(
    rf"[:=]\s*(?:[(\[]?({_NUMBER})[,;\s]+({_NUMBER})[,;\s]+({_NUMBER})[)\]]?"
    rf"|({_CLOCK}|[-+]?\d+,\d+|{_NUMBER}|[a-z][\w-]*(?=\s*[,;|\t]|\s*$)))",
    re.IGNORECASE,
)


def as_table(head: list[str], rest: Iterable[str]) -> Iterator[str] | None:
    """A line for each of theirs, or None if the first lines show that no monitor wrote them."""
    late = [line for line in head[len(head) // 3 :] if line.strip() and not is_comment(line)]
    texts = [_unprefixed(line)[1] for line in late]
    if sum(map(_is_labelled, texts)) * 2 > len(late):
        counts = Counter(chain.from_iterable(map(_labelled, late)))
        most = max(count for name, count in counts.items() if name != ARRIVAL)
        if len(names := [name for name, count in counts.items() if 2 * count > most]) >= 3:
            return _records(chain(head, rest), names)
    if sum(map(bool, map(_PREFIX.match, late))) * 2 > len(late):
        separator = next((mark for mark in SEPARATORS if mark in texts[len(texts) // 2]), " ")
        return (_with_arrival(line, separator) for line in chain(head, rest))
    return None


def _is_labelled(text: str) -> bool:
    """Whether no number stands alone. The colons of a time of day label nothing."""
    labels = _parts(text[:2000])[::5]
    alone = (cell for between in labels for cell in re.split(r"[,;|\s]", between))
    return len(labels) > 1 and not any(map(is_number, alone))


def _parts(text: str) -> list[str]:
    """A log's tag, as in `I (20) imu: ax=1`, goes. A first number without a label is the time."""
    return _VALUE.split(
        re.sub(r"^(?=[\d.]+[,;|\s]+[^\W\d]\w* ?[:=])", "t:", re.sub(r"^\w \(\d+\) \w+: ", "", text))
    )


def _unprefixed(line: str) -> tuple[str, str]:
    prefix = _PREFIX.match(line)
    return (prefix[1] or prefix[2], line[prefix.end() :]) if prefix else ("", line)


def _with_arrival(line: str, separator: str) -> str:
    stamp, text = _unprefixed(line)
    if not text.strip() or is_comment(text):
        return text
    if not any(map(is_number, split(text, separator))):
        stamp = f'"{ARRIVAL}"'
    return f"{stamp}{separator}{text}"


def _records(lines: Iterable[str], names: list[str]) -> Iterator[str]:
    """A record ends where a label comes again."""
    yield "\t".join(names) + "\n"
    record: dict[str, str] = {}
    line, own = "", set(names) - {ARRIVAL}
    for line in lines:
        cells = _labelled(line)
        if own & cells.keys() & record.keys():
            yield "\t".join(record.get(name, "") for name in names) + "\n"
            record = {}
        elif record:
            yield "\n"
        if own & cells.keys():
            record = cells | record
    yield "\t".join(record.get(name, "") for name in names) + "\n" * line.endswith("\n")


def _labelled(line: str) -> dict[str, str]:
    stamp, text = _unprefixed(line)
    parts = _parts(text)
    groups = zip(*(parts[at::5] for at in (1, 2, 3, 4)), strict=True)
    values = [[value for value in group if value] for group in groups]
    names = _names(tuple(parts[::5]), tuple(map(len, values)))
    return dict(zip(names, chain(*values), strict=True)) | ({ARRIVAL: stamp} if stamp else {})


@lru_cache(64)
def _names(between: tuple[str, ...], sizes: tuple[int, ...]) -> list[str]:
    """`between` are the texts around the values: a unit, a label, or one after the other."""
    names, sensor = list[str](), ""
    for at, size in enumerate(sizes):
        before, after = between[at], _unit_and_label(between[at + 1], at + 1 == len(sizes))[0]
        label = (
            _unit_and_label(before, False)[1] if at else re.split(r"[,;|\t]", before.strip())[-1]
        )
        if label.lower() in ("y", "z"):  # as in Gyro X: 1, Y: 2
            label = sensor + label
        sensor = label[:-1]
        unit = f" ({after})" if after else ""
        names += [label + unit] if size == 1 else [f"{label} {axis}{unit}" for axis in "xyz"]
    return names


def _unit_and_label(text: str, last: bool) -> tuple[str, str]:
    first, *others = re.split(r"[\s,;|]+", text.strip(" \t\n,;|"), maxsplit=1)
    if is_unit(first.strip("()[]")) and (others or last):
        return first.strip("()[]"), "".join(others)
    return "", re.split(r"[,;|\t]", text.strip())[-1].strip()
