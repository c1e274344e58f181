"""Tables as the sheets of an .xlsx or .ods workbook, read by python-calamine.

calamine gives an error value or an uncalculated formula as an empty cell or a zero, which would
pass for no demand. So it gets a copy of the file in which xlsx.py or ods.py has made them text.
That cannot be done for the binary .xls and .xlsb, which are therefore refused.
"""

import inspect
import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from mplsp.errors import InputError
from mplsp.io.cells import ods, xlsx
from mplsp.io.cells.sheets import MOST_COLUMNS, Merged, Names, Rows, Sheet, Source, match_tables

MOST_UNPACKED = 300_000_000
MOST_SHARED = 20_000_000  # text and styles, which are loaded whole
_MOST_COMPRESSION = 500  # an .ods of costs that repeat in each period shrinks over a hundredfold

_Corner = tuple[int, int]  # a row and a column, from 0


def workbook_sheets(path: Path, data: bytes, wanted: Names) -> Source:
    with _damage_reported(path), zipfile.ZipFile(io.BytesIO(data)) as archive:
        _require_unpackable(archive)
        package = _package(archive)
        matches = match_tables(package.titles, wanted)
        with zipfile.ZipFile(amended := io.BytesIO(), "w") as copy:
            for name, part in package.parts(matches.values()).items():
                copy.writestr(name, part)
        amended.seek(0)
        book = CalamineWorkbook.from_filelike(amended)
        others = [t for t in package.titles if t not in matches.values() and package.is_filled(t)]
    sheets = {}
    for name, title in matches.items():
        place = f"{path}, sheet {title}"
        rows = _rows(place, book, title, package)
        formats, marks = package.formats[title], package.marks[title]
        sheets[name] = Sheet(place, f"sheet {title}", rows, formats=formats, marks=marks)
    return Source(sheets, others)


def has_sheet(path: Path, wanted: Names) -> bool:
    """False also for a file that is too damaged to tell."""
    with suppress(InputError), _damage_reported(path), zipfile.ZipFile(path) as archive:
        return any(match_tables([title], wanted) for title in _package(archive).titles)
    return False


def _package(archive: zipfile.ZipFile) -> ods.Package | xlsx.Package:
    if "xl/workbook.bin" in archive.namelist():
        raise InputError("an .xlsb workbook cannot be read: save it as .xlsx")
    return ods.Package(archive) if "content.xml" in archive.namelist() else xlsx.Package(archive)


@contextmanager
def _damage_reported(place: object) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, GeneratorExit, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(f"{place}: not a readable .xlsx workbook ({error!s:.100})") from None


def _require_unpackable(archive: zipfile.ZipFile) -> None:
    """Trust the sizes that the archive declares: zipfile reads no further than those."""
    parts = archive.infolist()
    if sum(part.file_size for part in parts) > MOST_UNPACKED:
        raise InputError(f"unpacked, it is larger than the limit of {MOST_UNPACKED // 10**6} MB")
    for part in parts:
        if part.file_size > max(10**6, _MOST_COMPRESSION * part.compress_size):
            raise InputError(
                f"{part.filename} would unpack to {part.file_size:,} bytes, beyond the limit of "
                f"{_MOST_COMPRESSION} times its packed size"
            )
        is_shared = part.filename.endswith(("Strings.xml", "styles.xml", "workbook.xml"))
        if is_shared and part.file_size > MOST_SHARED:
            raise InputError(f"{part.filename} is beyond the limit of {MOST_SHARED // 10**6} MB")


def _sheet_with_merges(
    book: Any, title: str, package: ods.Package | xlsx.Package
) -> tuple[Any, Sequence[tuple[_Corner, _Corner]]]:
    """Calamine finds the merged cells of .xlsx alone, and its newer releases must be asked to."""
    must_ask = "load_merged_cells" in inspect.signature(book.get_sheet_by_name).parameters
    options = {"load_merged_cells": isinstance(package, xlsx.Package)} if must_ask else {}
    sheet = book.get_sheet_by_name(title, **options)
    if isinstance(package, ods.Package):
        return sheet, package.merges.get(title, [])
    return sheet, sheet.merged_cell_ranges or []


def _rows(place: str, book: Any, title: str, package: ods.Package | xlsx.Package) -> Rows:
    with _damage_reported(place):
        sheet, merges = _sheet_with_merges(book, title, package)
        if sheet.start is None:
            return
        margin = [""] * min(sheet.start[1], MOST_COLUMNS)
        waiting = sorted(merges, reverse=True)
        spans: list[tuple[_Corner, _Corner, Any]] = []
        for number, cells in enumerate(sheet.iter_rows()):
            row = (margin + cells)[:MOST_COLUMNS]
            if bool in map(type, row):
                row = [str(cell) if isinstance(cell, bool) else cell for cell in row]
            while waiting and waiting[-1][0][0] <= number:
                first, last = waiting.pop()
                if first[1] < len(row) and row[first[1]] != "":
                    spans.append((first, last, row[first[1]]))
            spans = [span for span in spans if span[1][0] >= number]
            for first, last, value in spans:
                for column in range(first[1], min(last[1] + 1, len(row))):
                    if (number, column) != first and row[column] == "":
                        row[column] = Merged(value, is_beside=column > first[1])
            yield number + 1, row
