"""Prepare an .xlsx workbook, transitional or strict, for calamine."""

import codecs
import posixpath
import re
from collections.abc import Iterable
from datetime import date, timedelta
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

from mplsp._support.limits import require_memory
from mplsp.errors import InputError
from mplsp.io.cells.marks import Marks
from mplsp.io.cells.sheets import MOST_COLUMNS, MOST_ROWS, NOT_CALCULATED, Formats, column_number
from mplsp.io.cells.xlsx_marks import XlsxMarks

_BYTES_A_CELL = 32  # calamine allocates the whole rectangle around a sheet's cells
_DAY_ZERO = date(1899, 12, 30)
_INSIDE = rb"(?:[^<]++|<(?!/?c[ >]))*+"  # up to the end of a cell, and never into the next
_FORMULA = re.compile(rb"<c\b([^>]*)(?<!/)>\s*<f\b(" + _INSIDE + rb")</c>")
_FAR_RIGHT = re.compile(rb'<c [^>]*?\br="([A-Z]{3,})\d+"[^>]*(?<!/)>' + _INSIDE + rb"</c>")
_STYLED = re.compile(rb'<c(?=[^>]* s="(\d+)")(?=[^>]* r="([A-Z]+)(\d+)")(?![^>]* t="[si])[^>/]*>')
# The parts of a number format. Those in a group are shown: a currency, text, a letter, a sign.
_PARTS = re.compile(r'\[\$([^-\]]*)[^\]]*\]|"([^"]*)"|\\(.)|([%$€£¥])|[_*].|\[[^\]]*\]')


class Package:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        (main,) = (part for kind, part in self._links("").values() if kind == "officeDocument")
        links, book = self._links(main), fromstring(archive.read(main))
        self._sheets = {
            sheet.attrib["name"]: links[link][1]
            for sheet in book.iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and links.get(link, [""])[0] == "worksheet"
        }
        asked = {settings.get("fullCalcOnLoad") for settings in book.iterfind("{*}calcPr")}
        self._is_stale = bool(asked & {"1", "true"})
        self.titles = list(self._sheets)
        self.formats: dict[str, Formats] = {}
        has_styles = "xl/styles.xml" in archive.namelist()
        styles = fromstring(archive.read("xl/styles.xml") if has_styles else b"<none/>")
        codes = {f.get("numFmtId"): f.get("formatCode") for f in styles.iterfind("{*}numFmts/*")}
        codes |= {"9": "0%", "10": "0.00%"}  # built in
        used = (codes.get(style.get("numFmtId")) for style in styles.iterfind("{*}cellXfs/*"))
        self._styles = {b"%d" % number: code[:255] for number, code in enumerate(used) if code}
        self.marks: dict[str, Marks] = {}
        states = {sheet.get("name"): sheet.get("state") for sheet in book.iterfind(".//{*}sheet")}
        self._hidden = {title for title in states if states[title] in ("hidden", "veryHidden")}
        shared = (name for name in archive.namelist() if name.endswith("sharedStrings.xml"))
        self._marker = XlsxMarks(styles, b"".join(map(self._read, shared)))

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        links = fromstring(self._archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in links
        }

    def is_filled(self, title: str) -> bool:
        with self._archive.open(self._sheets[title]) as part:
            return bool(re.search(rb"<(\w+:)?(v|is|f)>", part.read(1_000_000)))

    def parts(self, titles: Iterable[str]) -> dict[str, bytes]:
        """What calamine needs to read these sheets."""
        names = set(self._archive.namelist()) - set(self._sheets.values())
        parts = {name: self._read(name) for name in names if name.endswith((".xml", ".rels"))}
        for title in titles:
            xml = self._read(self._sheets[title])
            if prefix := re.search(rb"<(\w+:)sheetData", xml[:1_000_000]):
                xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
            xml = _within_limits(title, xml).replace(b' t="e"', b' t="str"')
            self.formats[title] = self._signs_shown(xml)
            self.marks[title] = self._marker.of_sheet(xml, title in self._hidden)
            parts[self._sheets[title]] = self._early_dates_as_text(self._formulas_marked(xml))
        return parts

    def _read(self, name: str) -> bytes:
        xml = self._archive.read(name)
        if xml.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return re.sub(r"^<\?xml.*?\?>", "", xml.decode("utf-16")).encode()
        return xml

    def _signs_shown(self, xml: bytes) -> Formats:
        signs = {
            style: "".join(map("".join, _PARTS.findall(code.split(";")[0]))).strip(" -()")
            for style, code in self._styles.items()
            if not re.search("[0#],(?![0#])", code)  # this shows thousands, but stores units
        }
        cells = _STYLED.findall(xml) if any(signs.values()) else []
        return {(column_number(at) - 1, signs[s]): int(n) for s, at, n in cells if signs.get(s)}

    def _early_dates_as_text(self, xml: bytes) -> bytes:
        """A date before 1900, as we store one, is a negative number that calamine would lose."""

        def as_text(cell: re.Match[bytes]) -> bytes:
            if self._styles.get(cell[1]) != "yyyy-mm-dd":
                return cell[0]
            return b' t="str"><v>%s<' % str(_DAY_ZERO + timedelta(int(cell[2]))).encode()

        return re.sub(rb' s="(\d+)" t="n"><v>(-\d{1,6})(?:\.0)?<', as_text, xml)

    def _formulas_marked(self, xml: bytes) -> bytes:
        """Some writers store 0 for every formula, and ask for a calculation on loading."""
        if not re.search(rb"<f\b", xml):
            return xml

        def parsed(cell: re.Match[bytes]) -> tuple[bytes, bytes]:
            column = re.search(rb'\br="([A-Z]+)', cell[1])
            value = re.search(rb"<v\b[^>]*>([^<]*)</v>", cell[2])
            return column[1] if column else b"", value[1] if value else b""

        results = map(parsed, _FORMULA.finditer(xml))
        calculated = {column for column, value in results if value.strip(b"0.")}

        def marked(cell: re.Match[bytes]) -> bytes:
            column, value = parsed(cell)
            is_text = re.search(rb't="(str|inlineStr)"', cell[1]) and re.search(b"<v|<is", cell[2])
            is_missing = not value and not is_text
            is_dummy = self._is_stale and column not in calculated and value in (b"0", b"0.0")
            if not (is_missing or is_dummy):
                return cell[0]
            attributes = re.sub(rb' t="\w*"', b"", cell[1])
            return b'<c%s t="str"><v>%s</v></c>' % (attributes, NOT_CALCULATED.encode())

        return _FORMULA.sub(marked, xml)


def _within_limits(title: str, xml: bytes) -> bytes:
    if re.search(rb' r="[A-Z]{3}', xml):
        xml = _FAR_RIGHT.sub(lambda cell: cell[0] * (column_number(cell[1]) <= MOST_COLUMNS), xml)
    if any(int(row) > MOST_ROWS for row in re.findall(rb' r="[A-Z]*(\d{7,20})', xml)):
        raise InputError(f"the sheet {title} has more than the limit of {MOST_ROWS:,} rows")
    filled = rb'"[^>]*(?<!/)>'
    columns = set(re.findall(rb' r="([A-Za-z]{2,9})\d+' + filled, xml))
    rows = re.findall(rb' r="[A-Za-z]+(\d{5,20})' + filled, xml)
    area = max(map(column_number, columns), default=26) * max(map(int, rows), default=10_000)
    require_memory(f"the sheet {title}, up to its farthest cell,", _BYTES_A_CELL * area)
    return xml
