import datetime
import io
import zipfile

import openpyxl
import pytest
from support.files import read

from mblr_ros import BadInput


def workbook(change=lambda sheet: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets or {"Rack": [[None, 1, 2], ["A", 71, "x"]]}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book.worksheets[0])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    ("value", "style", "label"),
    [
        (71, "General", "71"),
        (71.0, "General", "71"),
        (71, "0000", "0071"),
        (71, '"S-"000', "S-071"),
        (1.5, "0.00", "1.50"),
        (1.5, "0", "1.5"),
        (123456789012345, "General", "123456789012345"),
        ("0071", "@", "0071"),
    ],
)
def test_a_number_reads_as_the_spreadsheet_shows_it(tmp_path, value, style, label):
    def change(sheet):
        sheet["B2"], sheet["B2"].number_format = value, style

    assert read(tmp_path, workbook(change), name="r.xlsx").start == (label, "x")


@pytest.mark.parametrize(
    ("value", "refusal"),
    [(datetime.date(2031, 3, 1), "date"), ("=1+1", "no saved result"), (10**17, "15 digits"), ("#REF!", "not be read")],
)
def test_a_label_that_the_spreadsheet_spoilt_is_refused(tmp_path, value, refusal):
    with pytest.raises(BadInput, match=f"line 2.* A2.*{refusal}"):
        read(tmp_path, workbook(Rack=[[None, 1, 2], ["A", "x", value]]), name="r.xlsx")


def test_merged_cells_may_hold_a_title_but_no_label(tmp_path):
    rows = [["Cold room", None, None], [datetime.date(2031, 3, 1)], [None, 1, 2], ["A", "x", "y"]]
    assert read(tmp_path, workbook(lambda sheet: sheet.merge_cells("A1:C1"), Rack=rows)).start == ("x", "y")
    with pytest.raises(BadInput, match=r"line 4, A2: .*merged"):
        read(tmp_path, workbook(lambda sheet: sheet.merge_cells("B4:C4"), Rack=rows))


def test_labels_alone_need_not_start_in_the_corner(tmp_path):
    problem = read(tmp_path, workbook(Rack=[[], [None, "x", "y"], [None, "z", None]]), "--shape 2x2")
    assert (problem.shape, problem.start) == ((2, 2), ("x", "y", "z", None))


def test_sheets(tmp_path):
    now, wanted = [[None, 1, 2], ["A", "x", "y"]], [["Well", "Code"], ["A1", "y"], ["A2", "x"]]
    assert read(tmp_path, workbook(About=[["Scanned on Monday"]], Blank=[], Now=now)).start == ("x", "y")
    both = workbook(Now=now, Wanted=wanted)
    with pytest.raises(BadInput, match=r"'Now', 'Wanted'.*--sheet"):
        read(tmp_path, both)
    problem = read(tmp_path, both, "--sheet now --goal-sheet wanted", goal=both)
    assert (problem.start, problem.goal) == (("x", "y"), ("y", "x"))


def test_a_broken_or_swollen_workbook_is_refused(tmp_path):
    with pytest.raises(BadInput, match="not a readable"):
        read(tmp_path, workbook()[:900])
    data = io.BytesIO(workbook())
    with zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("padding", bytes(65 * 2**20))
    with pytest.raises(BadInput, match="limit of 64 MiB"):
        read(tmp_path, data.getvalue())
