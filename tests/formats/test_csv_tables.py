"""Tables as people save them give the clean instance, or a message with the cell."""

import pytest

import bandc
from tests.formats.samples import PLANT, plant, refusal, saved, tables

DATES = ["2024-01-29", "2024-02-05", "2024-02-12"]
pytestmark = pytest.mark.filterwarnings("ignore::bandc.InputWarning")
NO_PERIODS = {"periods": None, "settings": PLANT["settings"] + "capacity,9000\n"}


def wide(*periods):
    return PLANT["demand"].replace("1,2,3", ",".join(periods))


def long(first, second, third):
    rows = [f"Red cap,{third},10.5", f"Café jar,{second},35", f"Café jar,{first},20"]
    return "\n".join(["item,period,demand", *rows, f"Red cap,{first},1500"])


def first_column_last(text):
    return "\n".join(",".join([*cells[1:], cells[0]]) for cells in rows_of(text))


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


SAVED_AS = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": lambda text: text.encode("cp1252"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "separator hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "spaces": lambda text: text.replace(",", " , "),
    "quotes": lambda text: "\n".join(",".join(f'"{c}"' for c in row) for row in rows_of(text)),
    "title": lambda text: "Plan for the spring, by item\n\n" + text,
    "title and semicolons": lambda text: "Plant 2, hall 1, spring\n" + text.replace(",", ";"),
    "empty rows": lambda text: text.replace("\n", "\n,,\n \n"),
    "empty columns": lambda text: "\n".join(f",{line}," for line in text.splitlines()),
    "header case": lambda text: text.replace(head := text.split("\n")[0], head.upper(), 1),
    "words": lambda text: text.replace("_", " "),
    "first column last": first_column_last,
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_all_tables_saved_in_another_form(tmp_path, form):
    changed = {name: SAVED_AS[form](text) for name, text in PLANT.items()}
    assert bandc.read(tables(tmp_path, **changed)) == plant()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("demand", "item,1,2,3\nRed cap,1500,,10.5\nCafé jar,20,35,-"),
        ("demand", ',1,2,3\nRed cap,"1,500",0,10.5\nCafé jar,20,35,0'),
        ("demand", "Artikel;1;2;3\nRed cap;1.500;0;10,5\nCafé jar;20;35;0"),
        ("demand", "item;1;2;3\nRed cap;1\xa0500,0;0;10,5\nCafé jar;20;35;0"),
        ("demand", "item,3,1,2\nRed cap,10.5,1500,0\nCafé jar,0,20,35"),
        ("demand", "period,Red cap,Café jar\n1,1500,20\n2,0,35\n3,10.5,0"),
        ("demand", "period,1,2,3\nRed cap,1500,0,10.5\nCafé jar,20,35,0"),
        ("demand", 'item,1,2,3,Owner\nRed cap,1500,0,10.5,"A\nB, C"\nCafé jar,20,35,0,'),
        ("demand", "item,1,2,3,Total\nRed cap,1500,0,10.5,9\nCafé jar,20,35,0,9\nSum,9,9,9,9"),
        ("demand", "item\tname,1,2,3\nRed cap,1500,0,10.5\nCafé jar,20,35,0"),
        ("demand", long(1, 2, 3)),
        ("demand", long(1, 2, 3).replace("item,period,demand", "Product,Week,Qty")),
        ("demand", long(1, 2, 3).replace("period", "bucket")),
        ("items", "unit_time,item,holding_cost,colour\n1,cafe\u0301 JAR,2,\n1.125,Red cap,.5,red"),
        ("periods", "period,capacity\n3,8000\n1,9000\n2,9500\nTotal,26500"),
        ("changeover_cost", ",Red cap,Café jar\nCafé jar,40,\nRed cap,x,3.5"),
        ("changeover_cost", "to,from,cost\nRed cap,Café jar,40\nCafé jar,Red cap,3.5"),
        ("settings", PLANT["settings"].removeprefix("field,value\n").replace("clsd", "CLSD")),
        ("plan", "period,item,quantity\n1,Red cap,4"),
        ("_capacity", "old"),
    ],
)
def test_one_table_laid_out_another_way(tmp_path, name, text):
    assert bandc.read(tables(tmp_path, **{name: text})) == plant()


def test_a_field_may_have_a_table_of_its_own(tmp_path):
    changes = {
        "items": None,
        "periods": None,
        "Holding Cost": "item,1,2,3\nCafé jar,4,5,6\nRed cap,1,2,3",
        "unit_time": "item,value\nCafé jar,1\nRed cap,1.125",
        "capacity": PLANT["periods"],
        "demand": PLANT["demand"] + "Total,1520,35,10.5",
    }
    assert bandc.read(tables(tmp_path, **changes)) == plant(holding_cost=[[1, 2, 3], [4, 5, 6]])


@pytest.mark.parametrize(
    "periods",
    [
        DATES,
        ["29.01.2024", "05.02.2024", "12.02.2024"],
        ["12/1/2024", "1/1/2025", "2/1/2025"],
        ["Nov 2024", "Dec 2024", "Jan 2025"],
        ["W9", "W10", "W11"],
    ],
)
@pytest.mark.parametrize("shape", [wide, long])
def test_periods_are_put_in_the_order_of_time(tmp_path, shape, periods):
    instance = bandc.read(tables(tmp_path, demand=shape(*periods), **NO_PERIODS))
    assert instance == plant(periods=periods, capacity=9000)


@pytest.mark.parametrize(
    "periods",
    [["51", "52", "1"], ["Dec", "Jan", "Feb"], ["Dec 30", "Jan 06", "Jan 13"], ["c", "a", "b"]],
)
def test_a_header_may_run_past_the_end_of_the_year(tmp_path, periods):
    instance = bandc.read(tables(tmp_path, demand=wide(*periods), **NO_PERIODS))
    assert instance == plant(periods=periods, capacity=9000)


@pytest.mark.parametrize(
    "names", [["29/01/2024", "05/02/2024", "12/02/2024"], [45320, 45327, 45334], [1, 2, 3]]
)
def test_dates_match_however_they_are_written(tmp_path, names):
    listed = "period,capacity\n{},9000\n{},9500\n{},8000".format(*DATES)
    instance = bandc.read(tables(tmp_path, demand=long(*names), periods=listed))
    assert instance == plant(periods=DATES)


def test_numbered_periods_take_their_names_from_the_demand(tmp_path):
    assert bandc.read(tables(tmp_path, demand=wide(*DATES))) == plant(periods=DATES)


@pytest.mark.parametrize(
    ("periods", "cause"),
    [
        ([1, 2, 4], "left out"),
        ([2, 3, 4], "left out"),
        (["2024-01-01", "2024-01-08", "2024-01-22"], "left out"),
        (["early", "middle", "late"], "order of the periods is not clear"),
        (["01/02/2024", "02/01/2024", "03/03/2024"], "order of the periods is not clear"),
    ],
)
def test_a_long_table_does_not_guess_the_periods(tmp_path, periods, cause):
    assert cause in refusal(tables(tmp_path, demand=long(*periods), **NO_PERIODS))


def test_a_column_of_other_numbers_is_not_taken_for_a_period(tmp_path):
    with pytest.warns(bandc.InputWarning, match="cells D1:D3: set aside 'price'"):
        instance = bandc.read(tables(tmp_path, demand=wide("1", "2", "price"), **NO_PERIODS))
    assert instance.periods == ("1", "2")


def test_two_orders_of_the_periods_are_refused(tmp_path):
    listed = "period,capacity\n1,9\n51,9\n52,9"
    message = refusal(tables(tmp_path, demand=wide("51", "52", "1"), periods=listed))
    assert "another order" in message


def test_an_ambiguous_number_needs_the_decimal_mark(tmp_path):
    demand = "item;1;2;3\nRed cap;1.500;0;10\nCafé jar;20;35;0"
    message = refusal(tables(tmp_path, demand=demand))
    assert message.startswith("demand.csv, cell B2: field 'demand': '1.500' may mean 1.5 or 1500")
    tables(tmp_path, demand=demand, settings=PLANT["settings"] + "decimal_mark,point")
    assert bandc.read(tmp_path).demand[0, 0] == 1.5


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("demand", "35", "-35", "demand.csv, cell C3: field 'demand': must not be negative"),
        ("demand", "35", "NaN", "demand.csv, cell C3: field 'demand': must be a number, not 'NaN'"),
        ("demand", "35", "10²", "cell C3: field 'demand': must be a number"),
        ("demand", "35,0", "35", "demand.csv, cell A3: this row has 3 cells"),
        ("demand", "10.5", "10,5", "cell E2: the number 5 stands in a column without a header"),
        ("demand", "Café jar", "Red cap", "cell A3: 'Red cap' repeats the name in cell A2"),
        ("demand", "Café jar", "Cafe jars", "cell A3: unknown item 'Cafe jars'; did you mean"),
        ("demand", "Café jar,20,35,0\n", "", "demand.csv: item 'Café jar' is missing"),
        ("demand", "item,1,2,3\n", "", "demand.csv: found no header row"),
        ("demand", "Red cap", '"Red cap', "demand.csv, row 2: a quote is not closed"),
        ("demand", PLANT["demand"], long(1, 1, 3), "already have a value, in cell C3"),
        ("items", "jar,2,1", "jar,2,0", "items.csv, cell C3: field 'unit_time': must be above"),
        ("items", "jar,2,1", "jar,2,", "items.csv, cell C3: field 'unit_time': must be a number"),
        ("items", "unit_time", "unit_tme", "did you mean 'unit_time'"),
        ("items", "unit_time", "holding cost", "field 'holding_cost' is also given in items.csv"),
        ("periods", "2,9500", "4,9500", "demand.csv, cell C1: unknown period '2'"),
        ("changeover_cost", "40", "", "changeover_cost.csv, cell B3: field 'changeover_cost'"),
        ("changeover_cost", "from/to", "to/from", "rows must be the items changed from"),
        (
            "changeover_cost",
            PLANT["changeover_cost"],
            "",
            "changeover_cost.csv: the table is empty",
        ),
        (
            "changeover_cost",
            PLANT["changeover_cost"],
            "from,to,value\nRed cap,Café jar,1",
            "no row",
        ),
        ("changeover_cost", PLANT["changeover_cost"], "from,to,value", "holds no data"),
        ("settings", "time,5", "time,5,5", "settings.csv, cell C5: the setting 'changeover_time'"),
        ("settings", "name,plant", "capacity,1", "field 'capacity' is also given in settings.csv"),
        ("settings", "name,plant", "format,bandc/2", "settings.csv, cell B3: field 'format'"),
        ("settings", "initial_setup", "inital_setup", "did you mean 'initial_setup'"),
    ],
)
def test_faults_name_the_table_and_the_cell(tmp_path, name, old, new, message):
    assert message in refusal(tables(tmp_path, **{name: PLANT[name].replace(old, new)}))


@pytest.mark.parametrize("name", ["inital_stock", "Final stok"])
def test_a_table_that_seems_meant_for_the_instance_is_not_ignored(tmp_path, name):
    assert f"clsd has no table {name!r}" in refusal(tables(tmp_path, **{name: "item,value"}))


def test_writing_removes_the_earlier_tables_and_nothing_else(tmp_path):
    tables(tmp_path, final_stock="item,value\nRed cap,5\nCafé jar,5", prices="item,price\na,3")
    (tmp_path / "demand.csv").rename(tmp_path / "Demand.CSV")
    saved(tmp_path, "mine", "notes.txt")
    other = bandc.instance("clsp", name="other", demand=[[1, 2]], holding_cost=1, setup_cost=3)
    bandc.write(other, tmp_path)
    assert bandc.read(tmp_path) == other
    left = {"settings", "demand", "items", "periods", "prices", "notes"}
    assert {file.stem for file in tmp_path.iterdir()} == left


@pytest.mark.parametrize("name", ["items.csv", "capacity.csv", "final_stocks.csv"])
def test_writing_refuses_a_folder_where_another_file_would_be_lost_or_misread(tmp_path, name):
    saved(tmp_path, "mine", name)
    with pytest.raises(bandc.InputError, match=name.removesuffix(".csv")):
        bandc.write(plant(), tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
