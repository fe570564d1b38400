"""Small workbooks in each format."""

import io
import struct
import zipfile
from datetime import date

import xlsxwriter


def xlsx(sheets, finish=None, **options):
    """A cell is a value, or a pair of a number and its format. `finish` may add to the workbook."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    cell = (cell, "yyyy-mm-dd") if isinstance(cell, date) else cell
                    value, form = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(row, column, value, book.add_format({"num_format": form}))
        if finish:
            finish(book)
    return stream.getvalue()


def packed(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def ods(rows):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    table = f'<table:table table:name="Data">{body}</table:table>'
    content = f"<office:document-content><office:body><office:spreadsheet>{table}</office:spreadsheet>"
    return packed(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest></manifest:manifest>",
            "content.xml": f"{content}</office:body></office:document-content>",
        }
    )


def xls(rows):
    """BIFF8 records in a compound file of one allocation sector, one directory sector and the stream."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def begin(part):
        return record(0x809, struct.pack("<HHHHII", 0x600, part, 0, 0, 0, 0))

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 0) + value.encode("latin-1"))
        return record(0x203, place + struct.pack("<d", value))

    def entry(name, kind, child, start, size):
        title = name.encode("utf-16-le")
        links = struct.pack("<HBBiii", len(title) + 2, kind, 1, -1, -1, child)
        return title.ljust(64, b"\0") + links + bytes(36) + struct.pack("<iQ", start, size)

    book = begin(5) + record(0x85, struct.pack("<IHBB4s", 40, 0, 4, 0, b"Data")) + record(0xA)
    cells = b"".join(cell(r, c, value) for r, values in enumerate(rows) for c, value in enumerate(values))
    stream = (book + begin(0x10) + cells + record(0xA)).ljust(4096, b"\0")
    head = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(16) + struct.pack("<5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    head += struct.pack("<10i", 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return head.ljust(512, b"\xff") + chain.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream
