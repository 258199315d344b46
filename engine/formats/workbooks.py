"""Workbooks, opened within limits, with their error cells and uncomputed formulas marked."""

import html
import io
import re
import zipfile
from collections.abc import Iterator

from engine.errors import InputError
from engine.formats.cells import UNCOMPUTED
from engine.limits import MOST_UNPACKED_BYTES

Cells = dict[str, list[list[object]]]  # per sheet, its rows

_CELL = re.compile(rb"<(?:\w+:)?c( [^<>]*)(?<!/)>((?:[^<]++|<(?!/?(?:\w+:)?c[ >]))*+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^<>]*)?>([^<]+)")


def is_workbook(data: bytes) -> bool:
    """Whether the file is a workbook or any other zip."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_sheets(data: bytes) -> Cells:
    """Each sheet's cells, as values; none for a zip that is not a workbook.

    A formula gives what was last computed, or else `UNCOMPUTED`. An error gives its text.
    """
    from python_calamine import CalamineWorkbook

    try:
        marks = []
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if not {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
                    return {}
                _check_size(archive)
                _check_extent(archive)
                marks = list(_cells_without_value(archive))
                if "content.xml" in archive.namelist():
                    data = _with_errors_as_text(archive)
        else:
            marks = list(_errors_in_xls(data))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets: Cells = {
            name: [
                list(row) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            ]
            for name in book.sheet_names
        }
        for name, row, column, text in marks:
            rows = sheets[name]
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        return sheets
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the parser is not an Exception
        raise InputError("this workbook is damaged, or is not an Excel file") from error


def _cells_without_value(archive: zipfile.ZipFile) -> Iterator[tuple[str, int, int, str]]:
    """The sheet, row, column and mark of each cell that the library would give as empty or 0."""
    if "xl/workbook.xml" not in archive.namelist():
        return
    book = archive.read("xl/workbook.xml")
    links = _elements(archive.read("xl/_rels/workbook.xml.rels"), b"Relationship")
    parts = {link["Id"]: link["Target"] for link in links}
    # Programs that cannot compute store 0 for every formula, and ask for a calculation on opening.
    to_compute = re.search(rb'fullCalcOnLoad="(1|true)"', book)
    for sheet in _elements(book, b"sheet"):
        part = parts[sheet["id"]]
        xml = archive.read(part[1:] if part.startswith("/") else f"xl/{part}")
        if b't="e"' not in xml and not _FORMULA.search(xml):
            continue
        for attributes, content in (cell.groups() for cell in _CELL.finditer(xml)):
            value = found[1].decode() if (found := _VALUE.search(content)) else ""
            if b't="e"' in attributes:
                mark = value or "#VALUE!"
            elif not _FORMULA.search(content):
                continue
            elif (to_compute and value == "0") or not (value or b'tr"' in attributes.lower()):
                mark = UNCOMPUTED
            else:
                continue
            place = re.search(rb'\br="([A-Z]{1,3})(\d{1,7})"', attributes)
            if place is None:
                raise InputError(f"sheet {sheet['name']!r} has a cell with {mark} for a value")
            column = 0
            for letter in place[1]:
                column = column * 26 + letter - ord("A") + 1
            yield sheet["name"], int(place[2]) - 1, column - 1, mark


def _errors_in_xls(data: bytes) -> Iterator[tuple[str, int, int, str]]:
    """The same for the format of Excel 97 to 2003."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    for sheet in book.sheets():
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    yield sheet.name, row, column, xlrd.error_text_from_code[cell.value]


def _with_errors_as_text(archive: zipfile.ZipFile) -> bytes:
    """An OpenDocument workbook in which errors and uncomputed formulas are plain text."""

    def marked(cell: re.Match[bytes]) -> bytes:
        error = b'value-type="error"' in cell[1]
        if not error and (b"table:formula=" not in cell[1] or b"value-type=" in cell[1]):
            return cell[0]
        repeats = b"".join(re.findall(rb' table:number-columns-repeated="\d+"', cell[1]))
        mark = b"#VALUE!" if error else UNCOMPUTED.encode()
        return b'<table:table-cell%b office:value-type="string" office:string-value="%b"%b' % (
            repeats, mark, cell[2],
        )  # fmt: skip

    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as written:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if name == "content.xml":
                part = re.sub(rb"<table:table-cell( [^<>]*?)(/?>)", marked, part)
            written.writestr(name, part)
    return copy.getvalue()


def _elements(xml: bytes, tag: bytes) -> list[dict[str, str]]:
    """The attributes of each element with this tag, without their namespaces."""
    return [
        {
            name.decode(): html.unescape(value.decode())
            for name, _, value in re.findall(rb"""\b(\w+)=(["'])(.*?)\2""", element)
        }
        for element in re.findall(rb"<(?:\w+:)?" + tag + rb"\s([^<]*)", xml)
    ]


def _check_size(archive: zipfile.ZipFile) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise InputError(f"unpacked, this file is over the limit of {MOST_UNPACKED_BYTES >> 20} MB")


def _check_extent(archive: zipfile.ZipFile) -> None:
    """One stray cell far down and to the right would be read as billions of empty ones."""
    for name in archive.namelist():
        cells = set(
            re.findall(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*[^/]>', archive.read(name))
        )
        columns = max(
            (26 ** (len(letters) - 1) * (letters[0] - 63) for letters, _ in cells), default=0
        )
        if columns * max((int(row[:9]) for _, row in cells), default=0) > 30_000_000:
            raise InputError(
                "a sheet spans over 30 million cells; clear any stray cell far from the table"
            )
