import zipfile

import pytest

import cfbook as cf
from cfbook.files.limits import LIMITS
from tests.files.makers import save_xlsx, sheet_xml
from tests.files.said import refused

GAIN = [[1.5e-12, 2e-13, 0], [3.25e-11, 4e-12, 5e-14]]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "g.xlsx"


@pytest.mark.parametrize(
    "rows",
    [
        GAIN,
        [[], [None, *GAIN[0]], [], [None, *GAIN[1]]],
        [
            ["Gains at", 1.9, "GHz"],
            ["AP", "a", "b", "c"],
            ["x", *GAIN[0]],
            ["y", *GAIN[1]],
        ],
        [[None, 0, 1, 2], [0, *GAIN[0]], [1, *GAIN[1]]],
        [[str(value) for value in row] for row in GAIN],
    ],
)
def test_layouts(path, rows):
    drops = cf.load_drops(save_xlsx(path, blank=[], gains=rows), [2, 1])
    assert drops[0].gain.tolist() == GAIN and drops.notes[0] == "Reading sheet 'gains'"


def test_sheets_are_chosen_by_name(path):
    save_xlsx(path, notes=[["read me"]], gains=GAIN)
    assert cf.load_network(path, [2, 1], variable="gains").gain.tolist() == GAIN
    for variable in (None, "other"):
        with refused("--sheet, from 'notes', 'gains'"):
            cf.load_network(path, [2, 1], variable=variable)


def test_an_empty_cell_is_named_by_its_row_in_the_sheet(path):
    save_xlsx(path, s=[["Title"], [], GAIN[1], [1e-12, None, 1e-12]])
    with refused("row 4 of.*--missing empty"):
        cf.load_network(path, [2, 1])
    assert cf.load_network(path, [2, 1], missing="empty").gain[1, 1] == 0


def test_an_error_may_mean_no_link_but_an_unsaved_formula_may_not(path):
    def save(cell):
        xml = sheet_xml(GAIN).replace('<c r="C1"><v>0</v></c>', cell)
        return save_xlsx(path, other=[["x"]], s=xml)

    options = {"variable": "s", "missing": "empty"}
    save('<c r="C1" t="e"><f>LOG(0)</f><v>#NUM!</v></c>')
    assert cf.load_network(path, [2, 1], **options).gain.tolist() == GAIN
    with refused("row 1 of the file.*#NUM!.*--missing empty"):
        cf.load_network(path, [2, 1], variable="s")
    save('<c r="C1"><f>A1/2</f></c>')
    with refused("no saved value.*open and save"):
        cf.load_network(path, [2, 1], **options)


def test_a_last_row_of_unsaved_formulas(path):
    row = '<row r="4"><c r="A4"><f>A1</f><v/></c></row>'
    with refused("row 4 of the file.*no saved value"):
        cf.load_network(save_xlsx(path, s=sheet_xml(GAIN) + row), [2, 1])


def test_a_formula_gives_its_saved_value(path):
    save_xlsx(path, s='<row r="1"><c r="A1"><f>1/0</f><v>1e-12</v></c></row>')
    assert cf.load_network(path, [1]).gain.tolist() == [[1e-12]]


@pytest.mark.parametrize(
    "far",
    [
        '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>',
        "<row r='9000'><c t='inlineStr' r='XFD9000'><is><t>x</t></is></c></row>",
        '<row r="1048576">' + "<c/>" * 20 + "<c><v>1</v></c></row>",
    ],
)
def test_one_far_away_cell_is_refused_before_reading(path, monkeypatch, far):
    monkeypatch.setattr("python_calamine.CalamineWorkbook", None)
    with refused("the limit of.*reaches row"):
        cf.load_network(save_xlsx(path, s=sheet_xml(GAIN) + far), [2, 1])


def test_a_far_away_style_is_harmless(path):
    far = '<row r="1048576"><c r="XFD1048576" s="0"/></row>'
    save_xlsx(path, s=sheet_xml(GAIN) + far)
    assert cf.load_network(path, [2, 1]).gain.tolist() == GAIN


def test_the_unpacked_size_is_checked_first(path, monkeypatch):
    monkeypatch.setitem(LIMITS, "bytes once unpacked", 10**5)
    save_xlsx(path, s=sheet_xml(GAIN) + " " * 10**5)
    with refused("bytes once unpacked"):
        cf.load_network(path, [2, 1])


def test_what_is_not_a_table(path):
    with refused("no rows of numbers"):
        cf.load_network(save_xlsx(path, s=[]), [1])
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", "<a/>")
    with refused("cannot be read as an .xlsx"):
        cf.load_network(path, [1])
