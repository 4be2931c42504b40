import datetime

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from abm.errors import InputError
from abm.tables import Field, read_table

FIELDS = (Field("wage"), Field("age", int), Field("enrolled", bool), Field("id", str))
PEOPLE = {"wage": [0.1, 1.234], "age": [18, 19], "enrolled": [True, False], "id": ["007", "8"]}
WRITERS = {
    "people.xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "people.dta": lambda frame, path: frame.to_stata(path, write_index=False, version=118),
    "stata-10.dta": lambda frame, path: frame.to_stata(path, write_index=False, version=114),
    "people.parquet": pd.DataFrame.to_parquet,
    "people.arrow": pd.DataFrame.to_feather,
    "parquet-misnamed.csv": pd.DataFrame.to_parquet,
}


def read(source, *fields):
    return read_table(source, fields or FIELDS, what="cohort").table


def save_workbook(folder, **sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(folder / "people.xlsx")
    return folder / "people.xlsx"


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_table(tmp_path, name):
    WRITERS[name](pd.DataFrame(PEOPLE), tmp_path / name)
    assert read(tmp_path / name).equals(pa.table(PEOPLE))


@pytest.mark.parametrize("name", WRITERS)
def test_a_truncated_file_is_refused(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](pd.DataFrame(PEOPLE), path)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match=f"{name} cannot be read"):
        read(path)


def test_a_dataframe_gives_its_named_index_and_decimal_values():
    frame = pd.DataFrame(PEOPLE).astype({"wage": "float32", "id": "category"}).set_index("id")
    assert read(frame).equals(pa.table(PEOPLE))


def test_a_dataframe_column_may_mix_numbers_and_text():
    frame = pd.DataFrame({"wage": [1.234, "2,5", 3, None]})
    assert read(frame, Field("wage", blanks=True))["wage"].to_pylist() == [1.234, 2.5, 3, None]


def test_numeric_categories_are_numbers():
    frame = pd.DataFrame({"wage": [1.234, 2.125]}, dtype="category")
    assert read(frame, Field("wage"))["wage"].to_pylist() == [1.234, 2.125]


def test_extra_columns_keep_their_types():
    extra = {"Born": [datetime.date(2001, 2, 3)], "Siblings": pa.array([2], pa.int8())}
    assert read(pa.table({**extra, "age": [18]}), Field("age", int)).equals(
        pa.table({"age": [18], **extra})
    )


def test_other_objects_are_refused():
    with pytest.raises(InputError, match=r"The cohort is a dict\. Give a path"):
        read(PEOPLE)


def test_a_workbook_laid_out_for_people(tmp_path):
    rows = [
        ["Cohort of 2020"],
        [],
        [None, "Wage", "ID", "Siblings"],
        [None, 1.234, "007", 2],
        [],
        [None, "2,5 kr", 8, 0],
    ]
    path = save_workbook(tmp_path, Notes=[["From the register"]], People=rows)
    expected = {"wage": [1.234, 2.5], "ID": ["007", "8"], "Siblings": [2, 0]}
    assert read(path, Field("wage")).equals(pa.table(expected))
    with pytest.raises(InputError, match="sheet 'People', row 6, column 'Wage'"):
        read(path, Field("wage", maximum=2))


def test_a_number_that_excel_made_a_date_is_refused(tmp_path):
    path = save_workbook(tmp_path, People=[["wage"], [1.5], [datetime.date(2020, 5, 1)]])
    with pytest.raises(InputError, match=r"row 3, .*'2020-05-01' is not a number"):
        read(path, Field("wage"))


def test_an_error_cell_is_not_passed_over_in_silence(tmp_path):
    path = save_workbook(tmp_path, People=[["id", "wage"], ["a", "#DIV/0!"]])
    with pytest.warns(UserWarning, match="in cell B2"):
        assert read(path, Field("wage", blanks=True))["wage"].to_pylist() == [None]


def test_rival_sheets_are_refused(tmp_path):
    path = save_workbook(tmp_path, Men=[["age"], [18]], Women=[["age"], [19]])
    with pytest.raises(InputError, match="more than one sheet: 'Men', 'Women'"):
        read(path, Field("age"))


def test_a_stray_far_cell_is_refused_before_loading(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"], workbook.active["ZZ1000000"] = "age", "x"
    workbook.save(tmp_path / "people.xlsx")
    with pytest.raises(InputError, match="limit of 200,000,000 cells"):
        read(tmp_path / "people.xlsx")


def test_stata_labels_serve_text_and_codes_serve_numbers(tmp_path):
    labels = {
        "college": {1: "Public", 2: "Private"},
        "quartile": {1: "Lowest"},
        "enrolled": {1: "Yes", 2: "No"},
        "region": {1: "North"},
    }
    frame = pd.DataFrame({name: [1, 2] for name in labels})
    frame.to_stata(tmp_path / "people.dta", write_index=False, value_labels=labels)
    college = Field("college", str, choices=("public", "private"))
    table = read(tmp_path / "people.dta", college, Field("quartile", int), Field("enrolled", bool))
    assert table.to_pydict() == {
        "college": ["public", "private"],
        "quartile": [1, 2],
        "enrolled": [True, False],
        "region": ["North", "2"],
    }


def test_parts_are_read_in_numerical_order(tmp_path):
    for number in (10, 2):
        pq.write_table(pa.table({"age": [number]}), tmp_path / f"part-{number}.parquet")
    (tmp_path / "_SUCCESS").touch()
    assert read(tmp_path, Field("age", int))["age"].to_pylist() == [2, 10]


def test_a_folder_must_hold_one_table(tmp_path):
    with pytest.raises(InputError, match="holds no Parquet or Arrow files"):
        read(tmp_path)
    pq.write_table(pa.table({"age": [18]}), tmp_path / "a.parquet")
    pq.write_table(pa.table({"wage": [1]}), tmp_path / "b.parquet")
    with pytest.raises(InputError, match=r"b\.parquet has other columns"):
        read(tmp_path)
    (tmp_path / "year=2020").mkdir()
    with pytest.raises(InputError, match="holds other folders, such as 'year=2020'"):
        read(tmp_path)
