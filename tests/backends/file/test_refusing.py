import errno
import zipfile
from pathlib import Path

import pytest

from tests.backends.file.samples import SHEET, raw_book, shared_workbook
from tests.support.paths import INPUTS
from tests.support.workbooks import parts_of, patch_part, write_parts
from xlplan.backends.file import cell_reader
from xlplan.backends.file.file_book import open_book
from xlplan.problems import Refusal
from xlplan.words import LANGUAGES

CLEAN = (INPUTS / "clean.xlsx").read_bytes()


def refusal(path):
    """The one problem that reading every sheet meets."""

    def read():
        book = open_book(path)
        return [book.grid(name) for name in book.sheet_names()]

    with pytest.raises(Refusal) as caught:
        read()
    (problem,) = caught.value.problems
    assert len({problem.text.say(language) for language in LANGUAGES}) == 2
    return problem


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("unsupported.ods", ".ods format"),
        ("unsupported.xlsb", ".xlsb format"),
        ("password_encrypted.xlsx", "password"),
    ],
)
def test_other_formats_are_known_by_their_content(tmp_path, name, words):
    (tmp_path / "book.xlsx").write_bytes(shared_workbook(name).read_bytes())
    assert words in refusal(tmp_path / "book.xlsx").text.say("en").replace(str(tmp_path), "")


@pytest.mark.parametrize(
    ("name", "data", "key"),
    [
        ("old.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "file.other_format"),
        ("trains.csv", b"Train;Lots\n", "file.plain_text"),
        ("page.xlsx", b"<html><table>", "file.not_a_workbook"),
        ("empty.xlsx", b"", "file.damaged"),
        ("zeros.xlsx", bytes(100), "file.damaged"),
        ("cut.xlsx", CLEAN[:3000], "file.damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_no_workbook(tmp_path, name, data, key):
    (tmp_path / name).write_bytes(data)
    assert refusal(tmp_path / name).text.key == key


def test_paths_that_lead_to_no_workbook(tmp_path):
    assert refusal(tmp_path).text.key == "file.folder"
    assert refusal(tmp_path / "gone.xlsx").text.key == "file.missing"
    assert refusal(write_parts(tmp_path / "photos.xlsx", {"a.jpg": b""})).text.key == "file.not_a_workbook"


def test_an_unreadable_file():
    class Forbidden(type(Path())):
        def open(self, *_, **__):
            raise PermissionError(errno.EACCES, "Permission denied")

    assert "could not be read (Permission denied)" in refusal(Forbidden(INPUTS / "clean.xlsx")).text.say("en")


@pytest.mark.parametrize(
    "rows",
    [
        "<row><c>",
        '<row r="1"><c r="A2"><v>1</v></c></row>',
        *(f'<row><c t="s"><v>{number}</v></c></row>' for number in (7, -1, "x")),
        *(f'<row r="{number}"><c><v>1</v></c></row>' for number in ("x", -1, 0, 1_048_577)),
        *(f'<row><c r="{name}"><v>1</v></c></row>' for name in ("-1", "1", "A", "A0", "A-1", "XFE1", "É1")),
    ],
)
def test_a_damaged_sheet_is_named(tmp_path, rows):
    problem = refusal(raw_book(tmp_path / "book.xlsx", rows, strings="<si><t>a</t></si>"))
    assert (problem.text.key, problem.where.sheet) == ("file.damaged", "Data")


@pytest.mark.parametrize("area", ["", "-1", "A", "A0:B2", "A1:B", "A1:XFE2", "A1:B1048577", "A1:B2:C3"])
def test_a_merged_area_that_is_no_range(tmp_path, area):
    path = raw_book(tmp_path / "book.xlsx", "", after=f'<mergeCells><mergeCell ref="{area}"/></mergeCells>')
    assert refusal(path).text.key == "file.damaged"


@pytest.mark.parametrize("part", [SHEET, "xl/sharedStrings.xml", "xl/workbook.xml"])
def test_a_part_in_an_unknown_encoding(tmp_path, part):
    path = raw_book(tmp_path / "book.xlsx", '<row><c t="s"><v>0</v></c></row>', strings="<si><t>a</t></si>")
    parts = parts_of(path)
    write_parts(path, parts | {part: b'<?xml version="1.0" encoding="x"?>' + parts[part]})
    assert refusal(path).text.key == "file.damaged"


def test_over_200_mb_is_refused_before_it_is_unpacked(tmp_path):
    parts = parts_of(raw_book(tmp_path / "book.xlsx", ""))
    del parts[SHEET]
    with (
        zipfile.ZipFile(
            write_parts(tmp_path / "book.xlsx", parts), "a", zipfile.ZIP_DEFLATED, True, 1
        ) as book,
        book.open(SHEET, "w") as sheet,
    ):
        for _ in range(201):
            sheet.write(bytes(1_000_000))
    problem = refusal(tmp_path / "book.xlsx")
    assert "200 MB" in problem.text.say("en")
    assert problem.where.sheet == "Data"


def test_the_size_limit_counts_all_sheets_read_and_their_strings(tmp_path, monkeypatch):
    monkeypatch.setattr(cell_reader, "MOST_BYTES", 2_000)
    assert refusal(INPUTS / "clean.xlsx").where.sheet != "Trains"
    path = raw_book(tmp_path / "book.xlsx", '<row><c t="s"><v>0</v></c></row>', strings="<si><t>a</t></si>")
    patch_part(path, "xl/sharedStrings.xml", ">a<", f">{'a' * 2_000}<")
    assert refusal(path).text.key == "file.too_large"


def test_a_sheet_of_too_many_rows_is_refused_before_its_end(tmp_path, monkeypatch):
    monkeypatch.setattr(cell_reader, "MOST_ROWS", 100)
    rows = "".join(f'<row r="{row}"><c><v>1</v></c></row>' for row in range(1, 5_000)) + "<broken"
    assert "2,000 trains" in refusal(raw_book(tmp_path / "book.xlsx", rows)).text.say("en")


def test_the_rows_of_a_very_large_sheet_are_counted_before_any_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(cell_reader, "MOST_ROWS", 100)
    monkeypatch.setattr(cell_reader, "MOST_BYTES", 20_000)
    rows = '<row><c t="s"><v>99</v></c></row>' + "<row><c><v>1</v></c></row>" * 300
    assert refusal(raw_book(tmp_path / "book.xlsx", rows)).text.key == "file.too_full"


@pytest.mark.parametrize(
    "blank", ['<c t="s"><v>0</v></c>', '<c t="str"><f>""</f><v/></c>', '<c t="inlineStr"><is> <t/> </is></c>']
)
def test_rows_that_show_nothing_are_not_counted(tmp_path, monkeypatch, blank):
    monkeypatch.setattr(cell_reader, "MOST_ROWS", 100)
    monkeypatch.setattr(cell_reader, "MOST_BYTES", 20_000)
    path = raw_book(tmp_path / "book.xlsx", f"<row>{blank}</row>" * 300, strings="<si><t/></si>")
    assert not open_book(path).grid("Data").cells
