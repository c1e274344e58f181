"""Open a workbook's sheets without parsing them, and skim a column for its distinct cells.

openpyxl takes seconds for each few megabytes, too long to find out that a problem is too large.
Everything that relies on its internals is in this file and in shared_strings.py.
"""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import ParseError, fromstring

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._read_only import ReadOnlyWorksheet
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from mplsp.io.shared_strings import shared_strings
from mplsp.io.sheets import Cells, plain

_CHUNK = 1 << 18


class Worksheet(ReadOnlyWorksheet):
    def _get_size(self) -> None:
        """A sheet's own claim is often wrong, and openpyxl reads all of one that makes none."""

    def skim(self, positions: Sequence[int], after_row: int) -> Cells:
        """Yield the first appearance of each cell in some columns, row by row.

        Cells are found by how spreadsheets write them. One written otherwise is passed over.
        """
        seen: dict[int, set[bytes]] = {position: set() for position in positions}
        book = self.parent
        parser = WorkSheetParser(
            None,
            self._shared_strings,
            True,
            book.epoch,
            book._date_formats,
            book._timedelta_formats,
        )
        for chunk in self._chunks():
            found = [
                (row, position, xml)
                for position in positions
                for row, xml in _new_cells(chunk, position, after_row, seen[position])
            ]
            for row, position, xml in sorted(found):
                try:
                    element = fromstring(b'<c xmlns="%s"%s</c>' % (SHEET_MAIN_NS.encode(), xml))
                except ParseError:
                    continue
                with warnings.catch_warnings(action="ignore"):
                    value = parser.parse_cell(element)["value"]
                yield row, position, plain(value)

    def _chunks(self) -> Iterator[bytes]:
        """The sheet's XML, some whole rows at a time."""
        with self._get_source() as source:
            rest = b""
            while more := source.read(_CHUNK):
                rows, _, tail = (rest + more).rpartition(b"</row>")
                rest = tail[-_CHUNK:]
                yield rows


def _new_cells(
    chunk: bytes, position: int, after_row: int, seen: set[bytes]
) -> Iterator[tuple[int, bytes]]:
    start = b'<c r="' + get_column_letter(position + 1).encode()
    # Up to the end of this cell, and never into the next: an empty cell has no closing tag.
    content = rb'"((?:[^<]++|<(?!/?c[ >]))*+)</c>'
    if seen.issuperset(re.findall(start + rb"\d+" + content, chunk)):
        return
    for row, xml in re.findall(start + rb"(\d+)" + content, chunk):
        if xml not in seen and int(row) > after_row:
            seen.add(xml)
            yield int(row), xml


def open_worksheets(data: bytes, *, formulas: bool) -> dict[str, Worksheet]:
    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False)
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are unused
        reader.read_manifest()
        part = reader.package.find(SHARED_STRINGS)
        texts = shared_strings(reader.archive.read(part.PartName[1:])) if part else []
        reader.read_workbook()
        apply_stylesheet(reader.archive, reader.wb)
        return {
            sheet.name: Worksheet(reader.wb, sheet.name, link.target, texts)
            for sheet, link in reader.parser.find_sheets()
            if link.target in reader.valid_files and "chartsheet" not in link.Type
        }
