"""The same cells mean the same in .xls and .ods."""

import sys
import zipfile
from datetime import datetime, time

import pytest
from support.files import refusal, written

from crane_twin import load_tasks
from crane_twin.files.tasks import read_tasks

xlwt = pytest.importorskip("xlwt")
pytest.importorskip("xlrd")
pytest.importorskip("odf")

HEADINGS = ["id", "origin", "destination", "crane", "release"]
SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style", "manifest")
)


def xls(path, release, style="General"):
    book = xlwt.Workbook()
    sheet, hidden = book.add_sheet("night"), book.add_sheet("old")
    hidden.visibility = 1
    for at, heading in enumerate(HEADINGS):
        sheet.write(0, at, heading)
        hidden.write(0, at, heading)
    for row in (1, 2):
        sheet.write(row, 0, row, xlwt.easyxf(num_format_str="000"))
        sheet.write(row, 1, 41)
        sheet.write(row, 2, "Exit")
    sheet.write_merge(1, 2, 3, 3, 2)
    if release == "#REF!":
        sheet.row(1).set_cell_error(4, 0x17)
    else:
        sheet.write(1, 4, release, xlwt.easyxf(num_format_str=style))
    book.save(path)
    return path


def cell(text, attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def number(text, value, more=""):
    return cell(text, f'office:value-type="float" office:value="{value}" {more}')


def ods(path, release):
    header = "".join(map(cell, HEADINGS))
    places = number("41.0", 41) + cell("Exit")
    rows = [
        header,
        number("001", 1) + places + number("2", 2, 'table:number-rows-spanned="2"') + release,
        number("002", 2)
        + places
        + '<table:covered-table-cell table:number-columns-repeated="999"/>',
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "META-INF/manifest.xml",
            f'<manifest:manifest {SPACES}><manifest:file-entry manifest:full-path="content.xml" '
            'manifest:media-type="text/xml"/></manifest:manifest>',
        )
        archive.writestr(
            "content.xml",
            f"<office:document-content {SPACES}><office:automatic-styles>"
            '<style:style style:name="off" style:family="table">'
            '<style:table-properties table:display="false"/></style:style>'
            "</office:automatic-styles><office:body><office:spreadsheet>"
            f'<table:table table:name="night">{body}'
            '<table:table-row table:number-rows-repeated="9999999"><table:table-cell/>'
            '</table:table-row></table:table><table:table table:name="old" table:style-name="off">'
            f"<table:table-row>{header}</table:table-row></table:table>"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def timed(text, value):
    return cell(text, f'office:value-type="time" office:time-value="{value}"')


DATED = cell("3/2/26", 'office:value-type="date" office:date-value="2026-03-02T08:30:00"')


@pytest.mark.parametrize(
    ("make", "zero", "release"),
    [
        (lambda path: xls(path, 12.5), None, 12.5),
        (lambda path: xls(path, time(0, 5), "h:mm:ss"), None, 300),
        (lambda path: xls(path, time(8, 30), "h:mm"), "08:30:00", 0),
        (lambda path: xls(path, 830, "00\\:00"), "08:30:00", 0),
        (lambda path: xls(path, datetime(2026, 3, 2, 8, 30), "m/d/yy"), "2026-03-02 08:30:00", 0),
        (lambda path: ods(path, number("13", 12.5)), None, 12.5),
        (lambda path: ods(path, timed("25:05:00", "PT25H05M00S")), None, 90300),
        (lambda path: ods(path, timed("01:30 AM", "PT01H30M00S")), "01:30:00", 0),
        (lambda path: ods(path, number("08:30", 830)), "08:30:00", 0),
        (lambda path: ods(path, DATED), "2026-03-02 08:30:00", 0),
    ],
)
def test_cells_mean_what_they_do_in_xlsx(tmp_path, stacking, make, zero, release):
    listed = read_tasks(make(tmp_path / "book"), stacking)
    assert [(t.id, t.origin.slot, t.crane) for t in listed.tasks] == [
        ("001", 41, 1),
        ("002", 41, 1),
    ]
    assert (listed.clock and listed.clock.text(0), listed.tasks[0].release) == (zero, release)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: xls(path, "#REF!"), "row 2: release holds the spreadsheet error #REF!"),
        (lambda path: written(path, xls(path, 1).read_bytes()[:700]), "is damaged"),
        (lambda path: ods(path, number("#DIV/0!", 0)), "row 2: release holds the spreadsheet"),
        (
            lambda path: ods(path, '<table:table-cell table:formula="of:=1"/>'),
            "row 2: release is a",
        ),
        (lambda path: ods(path, "<unclosed>"), "is damaged"),
        (lambda path: ods(path, cell("1", 'table:number-columns-repeated="999999"')), "is past"),
    ],
)
def test_damage_is_one_line(tmp_path, stacking, capsys, make, cause):
    [line] = refusal(load_tasks, make(tmp_path / "book"), stacking)
    assert line.startswith(cause)
    assert not capsys.readouterr().out


def test_missing_library_names_the_extra(tmp_path, stacking, monkeypatch):
    monkeypatch.setitem(sys.modules, "xlrd", None)
    monkeypatch.delitem(sys.modules, "crane_twin.files.tables.workbooks.xls", raising=False)
    assert "crane_twin[sheets]" in refusal(load_tasks, xls(tmp_path / "t.xls", 1), stacking)[0]
