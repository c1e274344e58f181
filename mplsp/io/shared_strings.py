"""A workbook's table of text, parsed one entry at a time, when a cell asks for it."""

import io
import re
from collections.abc import Mapping, Sequence

from openpyxl.reader.strings import read_string_table

_ENTRY = re.compile(rb"<si[ />]")


def shared_strings(xml: bytes) -> Sequence[str] | Mapping[int, str]:
    """The texts by their number. A table that is not written as spreadsheets do is read whole."""
    is_plain = _ENTRY.search(xml) and b"</sst>" in xml and b"<!" not in xml
    return _OnDemand(xml) if is_plain else read_string_table(io.BytesIO(xml))


class _OnDemand(dict[int, str]):
    def __init__(self, xml: bytes) -> None:
        self._xml = xml
        self._starts = [entry.start() for entry in _ENTRY.finditer(xml)] + [xml.rindex(b"</sst>")]

    def __missing__(self, number: int) -> str:
        xml, starts = self._xml, self._starts
        alone = xml[: starts[0]] + xml[starts[number] : starts[number + 1]] + b"</sst>"
        [self[number]] = read_string_table(io.BytesIO(alone))
        return self[number]
