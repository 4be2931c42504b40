import pytest

from abm.errors import InputError
from abm.tables import Field, limits

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FIELDS = (Field("parent_income"), Field("age", int))
CLEAN = "id,parent_income,age\n007,52000.5,18\nÅ2,800,19\n"
SWEDISH = "id;parent_income;age\r\n007;52\xa0000,50 kr;18\r\nÅ2;800,00 kr;19\r\n"
PEOPLE = {"parent_income": [52000.5, 800.0], "age": [18, 19], "id": ["007", "Å2"]}

SAVED_AS = {
    "clean": CLEAN,
    "swedish excel": SWEDISH,
    "us excel": CLEAN.replace("52000.5", '"$52,000.50"'),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "header spelling": CLEAN.replace("parent_income,age", " Parent Income ,AGE"),
    "title": "Cohort of 2020, by age\n\n" + CLEAN,
    "title that is a field": "Age,,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "sep line": "sep=;\r\n" + SWEDISH,
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separator on the header": CLEAN.replace("age\n", "age,\n"),
    "trailing separators on the data": CLEAN.replace("8\n", "8,\n").replace("9\n", "9,\n"),
    "empty margin": "".join(f",{line}" for line in CLEAN.splitlines(keepends=True)),
}


@pytest.mark.parametrize("text", SAVED_AS.values(), ids=SAVED_AS)
def test_each_layout_gives_the_clean_table(read_csv, text):
    result = read_csv(text, *FIELDS)
    assert result.table.to_pydict() == PEOPLE
    assert result.table.column_names == ["parent_income", "age", "id"]
    assert result.extra == ("id",)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_each_encoding_gives_the_clean_table(read_csv, encoding):
    assert read_csv(SWEDISH, *FIELDS, encoding=encoding).table.to_pydict() == PEOPLE


def test_one_column_of_decimal_commas_is_not_split(read_csv):
    assert read_csv("wage\n1,5\n2,25\n", Field("wage")).table["wage"].to_pylist() == [1.5, 2.25]


def test_a_column_without_a_header_is_kept(read_csv):
    assert read_csv(",age\n0,18\n", Field("age")).table.to_pylist() == [
        {"age": 18.0, "column_1": "0"}
    ]


def test_a_quoted_cell_keeps_its_separators_and_lines(read_csv):
    table = read_csv('age,note\n18,"a, ""b""\nc"\n', Field("age")).table
    assert table["note"].to_pylist() == ['a, "b"\nc']


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("parent_income,age\n", "has no rows of data"),
        ("52000,18\n800,19\n", "has no header"),
        (CLEAN + "3,1,200,20\n", "row 4: the number of cells is 4, but the header has 3"),
        (CLEAN + "3,900\n", "row 4: the number of cells is 2"),
        ("parent_income,age\n1,200,18\n", "row 2: the number of cells is 3"),
        ('parent_income,age,note\n1,18,"tall\n2,19,short\n', "row 2: .* quotation mark"),
        ("parent_income,age,Age\n1,18,19\n", "'age' twice, as 'age' and 'Age'"),
        ("parent_incme,age\n1,18\n", "Is 'parent_incme' meant as 'parent_income'"),
        ("sep=;\nTitle\nparent_income;Age\n\n1;x\n", "row 5, column 'Age': 'x' is not a number"),
    ],
)
def test_a_doubtful_file_is_refused(read_csv, text, message):
    with pytest.raises(InputError, match=f"The cohort at people.csv.*{message}"):
        read_csv(text, *FIELDS)


@pytest.mark.parametrize(
    ("text", "message", "ages"),
    [
        ("age,wieght\n18,2\n", "'wieght'.* meant as 'weight'", [18]),
        ("age,Weight (000s)\n18,2\n", "meant as 'weight'", [18]),
        ("id,age\na,18\nTotal,18\n", "row 3: it starts with 'Total'", [18, 18]),
        ("a,17\nid,age\nb,18\n", "row 1: it is above the header in row 2", [18]),
        ("age\n18\n\n19\n\n", "row 3: blank", [18, 19]),
    ],
)
def test_a_likely_slip_gives_a_warning(read_csv, text, message, ages):
    with pytest.warns(UserWarning, match=message):
        result = read_csv(text, Field("age", int), Field("weight", required=False))
    assert result.table["age"].to_pylist() == ages


def test_callers_refuse_in_the_users_own_terms(read_csv):
    result = read_csv("Title\n\nID,Age\n" + "a,18\n" * 9, Field("age"))
    place = "The cohort at people.csv"
    assert str(result.refuse([1], "age", "no.")) == f"{place}, row 5, column 'Age': no."
    assert str(result.refuse([], "ID", "no.")) == f"{place}, column 'ID': no."
    assert "rows 4 and 12," in str(result.refuse([True] + [False] * 7 + [True], "age", "no."))
    assert "rows 4, 5, 6, 7, 8 and 4 more," in str(result.refuse(range(9), "age", "no."))


def test_a_long_file_keeps_its_order(read_csv):
    text = "id,wage\n" + "".join(f"{row:05},{row}.5\n" for row in range(5_000))
    table = read_csv(text, Field("wage")).table
    assert table["wage"].to_pylist() == [row + 0.5 for row in range(5_000)]
    assert table["id"][-1].as_py() == "04999"


def test_too_many_columns_are_refused(read_csv):
    with pytest.raises(InputError, match="limit of 5,000 columns"):
        read_csv("age" + ",x" * limits.MAX_COLUMNS + "\n", Field("age"))
