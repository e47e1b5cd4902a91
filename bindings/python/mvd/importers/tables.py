# SPDX-License-Identifier: LGPL-2.1-or-later
"""Lists of figures and names, however a program, a person or a spreadsheet saved them."""
from __future__ import annotations

import collections
import csv
import dataclasses
import json
import re
import unicodedata
from typing import Any, Optional

from .stamps import dates_as_seconds

_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?|nan|inf|infinity)", re.I)
_COMMA_NUMBER = re.compile(r"[-+]?(\d+|\d{1,3}(\.\d{3})+),\d+(e[-+]?\d{1,3})?", re.I)
# With marks between the thousands. One comma alone is a decimal one.
_GROUPED = re.compile(r"[-+]?\d{1,3}((,\d{3})+\.\d*|(,\d{3}){2,}|([ ']\d{3})+([.,]\d*)?|(\.\d{3}){2,})")
_COMMENT = re.compile(r"^\s*\"?(#|//|%)|\s(#|//)")
# One that does not stand between thousands.
_HARD_SPACE = re.compile(r"(?<!\d)[\xa0\u202f]|[\xa0\u202f](?!\d{3}\b)")
_MARKS = ((b"\xff\xfe\0\0", "utf-32"), (b"\0\0\xfe\xff", "utf-32"), (b"\xff\xfe", "utf-16"), (b"\xfe\xff", "utf-16"))
_SAMPLED_LINES = 200


def text_of(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)),
                    "utf-16-le" if data[1:2] == b"\0" else "utf-16-be" if data[:1] == b"\0" else "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252" if encoding == "utf-8" else encoding, "replace")
    return re.sub("[\ufeff\u200b]", "", text).rstrip("\0\x1a")


def json_of(data: bytes) -> Any:
    return json.loads(text_of(data))


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


@dataclasses.dataclass
class Table:
    """rows are the lines that have a number, which is spelt as Python reads it. header is the line of words above
    them, in lower case. With `cut`, a last line that was not whole is left out."""
    rows: list[list[str]]
    header: list[str]
    cut: bool

    @property
    def width(self) -> int:
        """That of most rows."""
        return collections.Counter(map(len, self.rows)).most_common(1)[0][0]

    def column(self, pattern: str) -> Optional[int]:
        """The first whose name matches, less any unit."""
        names = [re.sub(r"\s*[\[(].*", "", name) for name in self.header] if len(self.header) >= self.width else []
        return next((index for index, name in enumerate(names[:self.width]) if re.fullmatch(pattern, name)), None)

    def figures(self) -> list[float]:
        return [float(word) for row in self.rows for word in row if is_number(word)]


def _delimiter(lines: list[str]) -> Optional[str]:
    """None for spaces."""
    sample = [line.strip() for line in lines[:_SAMPLED_LINES] if re.search(r"\d", line)][::-1]
    for mark in ";|":
        if 2 * sum(mark in line.strip(mark) for line in sample) > len(sample):
            return mark
    words = [word.strip("\"';") for line in sample for word in line.split()]
    with_commas = [word for word in words if "," in word and not re.fullmatch(r"[^\d]*", word)]
    decimal = [word for word in with_commas if _COMMA_NUMBER.fullmatch(word) or _GROUPED.fullmatch(word)]
    if 2 * len(decimal) < len(with_commas):
        return ","
    # "0,33", "1,66", "2,100" count their lines, and so have two columns.
    firsts = [int(word.split(",")[0]) for word in decimal if re.fullmatch(r"\d+,\d+", word)]
    counts = len(firsts) == len(sample) == len(words) > 2 and firsts == list(range(firsts[0], firsts[-1] - 1, -1))
    return "," if counts else None


def _spelt(cell: str) -> str:
    cell = cell.strip().strip("\"'").strip()
    if is_number(cell):
        return cell
    plain = re.sub("^[\u2212\u2013]", "-", unicodedata.normalize("NFKC", cell)).lstrip('="').rstrip('";')
    if _COMMA_NUMBER.fullmatch(plain):
        plain = plain.replace(".", "").replace(",", ".")
    elif _GROUPED.fullmatch(plain):
        plain = re.sub(r"[ ']", "", plain).replace(",", ".") if re.search(r"[ ']", plain) else \
            plain.replace("," if "," in plain else ".", "")
    # Visual C++ writes what is not finite as 1.#INF or -1.#IND.
    return plain if is_number(plain) else "nan" if re.fullmatch(r"-?(1\.#\w+|nan\(\w*\))", plain) else cell


def _cells(line: str, delimiter: Optional[str]) -> list[str]:
    if delimiter and (delimiter in line or len(line.split()) == 1):
        cells = next(csv.reader([line.replace("\0", "")], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = re.findall(r'="[^"]*"|"[^"]*"|[^ \t]+', _HARD_SPACE.sub(" ", line))
        # A spreadsheet that took each line for one cell has quoted it.
        cells = cells[0].strip('"').split() if len(cells) == 1 and not is_number(_spelt(cells[0])) else cells
    spelt = [_spelt(cell) for cell in cells]
    while spelt and not spelt[-1]:
        spelt.pop()
    return spelt


def _is_cut(rows: list[list[str]]) -> bool:
    """Of a file that does not end its last line."""
    *whole, last = rows[-_SAMPLED_LINES:]
    if not whole or len(last) != len(whole[-1]):
        return bool(whole) and len(last) < min(map(len, whole))
    if not is_number(last[-1]):
        return False
    decimals = {len(row[-1].partition(".")[2]) for row in whole}
    fixed = len(whole) > 1 and len(decimals) == 1 and min(decimals) > 3
    return (fixed and len(last[-1].partition(".")[2]) < min(decimals)) or \
        (len(last) == 1 and len(last[0].partition(".")[0]) < len(whole[-1][0].partition(".")[0]) - 1)


def table_of(data: bytes) -> Table:
    """Raises ValueError if it has no figures."""
    text = dates_as_seconds(text_of(data))
    lines = [(line[:found.start()], line[found.end():]) if (found := _COMMENT.search(line)) else (line, "")
             for line in text.splitlines()]
    delimiter = _delimiter([line for line, _ in lines])
    rows: list[list[str]] = []
    header: list[str] = []
    for line, comment in lines:
        cells = _cells(re.sub(r"^\s*\[+|\]+,?\s*$", "", line), delimiter)
        # A title may have a number among its words, as in "Run 3".
        numbers = sum(map(is_number, cells))
        if numbers and (is_number(next(filter(None, cells))) or 2 * numbers > len(cells)
                        or any(re.search(r"\.[a-z]\w{1,3}$", cell, re.I) for cell in cells)):
            rows.append(cells)
        elif not rows and (words := cells or _cells(comment, delimiter)):
            # A spreadsheet may have a row of units under the names.
            units = cells and len(header) == len(words) > 2 and all(len(word) < 8 for word in words) and \
                not {"x", "tx", "qx", "time", "frame"} & {word.lower() for word in words}
            header = [f"{name} [{word.lower()}]" for name, word in zip(header, words)] if units else \
                [word.lower() for word in words]
    if not rows:
        raise ValueError("it has no figures")
    margin = min(next(index for index, cell in enumerate(row) if cell) for row in rows)
    rows = [row[margin:] for row in rows] if margin else rows
    cut = not text.endswith(("\n", "\r")) and not lines[-1][1] and _is_cut(rows)
    return Table(rows[:-1] if cut else rows, header[margin:] if not any(header[:margin]) else header, cut)
