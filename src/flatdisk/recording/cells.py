"""One cell of a table as a number or a label, however a locale or a spreadsheet spells it."""

import math
import re

_LOOKALIKES = str.maketrans("−–－．，", "---.,", "\"'’=\u00a0\u202f\u2009\u200b\ufeff")
_ABSENT = {"", "-", "--", "?", "na", "n/a", "#n/a", "null", "none"}
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}([. ]\d{3})+(,\d*)?"),
}
_CLOCK = re.compile(
    r"(?:.{6,20}[T _])?(?:(?P<h>\d+):)?(?P<m>\d\d?):(?P<s>\d\d?(?:[.,]\d+)?)(?::(?P<ms>\d{1,3}))?"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC|[-+]\d\d:?\d*)?",
    re.IGNORECASE,
)


def is_comment(line: str) -> bool:
    """A spreadsheet's #DIV/0! or #N/A is a cell, and no comment."""
    return line.startswith(("#", "//")) and not re.match(r"#[A-Z/0]+[!?]|#N/A", line)


def is_error(cell: str) -> bool:
    """Whether a spreadsheet took the cell for a formula, and left #NAME? or Err:509 there."""
    return label(cell).startswith(("#", "Err:"))


def label(cell: str) -> str:
    """A cell's text, without padding, quotes, or the mark that keeps it from being a formula."""
    return cell.strip(" \t\"'=\r\n\0\x1a\u00a0\u200b\ufeff")


def number(cell: str, decimal: str | None = None) -> float:
    """NaN for a cell that is marked absent, and a ValueError for one that is no number.

    Unless it is given, the decimal mark is the cell's last point or comma, if that stands once.
    """
    if decimal != ",":
        try:
            return float(cell)
        except ValueError:
            marks = ",." if cell.rfind(",") > cell.rfind(".") else ".,"
            decimal = decimal or marks[cell.count(marks[0]) > 1]
    text = cell.translate(_LOOKALIKES).strip()
    if text.lower() in _ABSENT:
        return math.nan
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^-\d{decimal}]", "", text)
    return float(text.replace(",", "."))


def is_number(cell: str) -> bool:
    try:
        return math.isfinite(number(cell))
    except ValueError:
        return False


def time_of_day(cell: str) -> float:
    """Seconds since midnight, from 14:03:07.25, 14:03:07:250 or 03:07.25, after any date."""
    found = _CLOCK.fullmatch(cell.translate(_LOOKALIKES).strip())
    if not found:
        raise ValueError(cell)
    hours = int(found["h"] or 0)
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"].upper() == "PM")
    seconds = float(found["s"].replace(",", ".")) + int(found["ms"] or 0) / 1e3
    return 3600.0 * hours + 60.0 * int(found["m"]) + seconds
