"""Workbooks as planners lay them out: each cell is used, set aside by name, or asked about."""

import pytest

import bandc
from tests.formats.samples import (
    BREAD,
    DEMAND,
    PLANT,
    SETTINGS,
    WEEKS,
    bakery,
    plant,
    read_with_warnings,
    refusal,
    saved,
    tables,
    workbook,
)

MONTHS = ["Jan", "Feb", "Mar", "Apr"]
NO_CAPACITY = SETTINGS.removesuffix("|capacity,5000")
CLSD = "problem,clsd|holding_cost,0.5|capacity,5000"
MATRIX = "from/to,Rolls,Loaves|Rolls,0,20|Loaves,30,0"
PAIRS = [[0, 20], [30, 0]]
LONG = "Item,Week,Demand|Rolls,1,1200|,2,0|,3,1500|,4,900|Loaves,1,30|,2,40|,3,0|,4,60"
TOTALS = "1230,40,1500,960"


def under(*periods):
    return {"Demand": f"Item,{','.join(periods)}|{BREAD}"}, bakery(periods=periods)


READ_WHOLE = {
    "plain": ({}, bakery()),
    "a column of stock": (
        {
            "Demand": "Item,Initial stock,Jan,Feb,Mar,Apr|"
            "Rolls,300,1200,0,1500,900|Loaves,10,30,40,0,60"
        },
        bakery(periods=MONTHS, initial_stock=[300, 10]),
    ),
    "a row of capacity": (
        {"Settings": NO_CAPACITY, "Demand": f"{DEMAND}|Capacity,2000,2000,2000,2000"},
        bakery(capacity=2000),
    ),
    "setup times for changeover times": (
        {"Settings": CLSD, "Changeover cost": MATRIX, "Setup times": MATRIX},
        bakery("clsd", changeover_cost=PAIRS, changeover_time=PAIRS),
    ),
    "plurals": (
        {"Settings": CLSD, "Changeover costs": MATRIX, "Changeover times": MATRIX},
        bakery("clsd", changeover_cost=PAIRS, changeover_time=PAIRS),
    ),
    "products": (
        {"Products": "Product,Initial stock,Setup time,Unit time|Rolls,300,20,2|Loaves,10,30,3"},
        bakery(initial_stock=[300, 10], setup_time=[20, 30], unit_time=[2, 3]),
    ),
    "units in cells": (
        {"Items": "Item,Opening stock,Changeover|Rolls,300 pcs,20 min|Loaves,10 pcs,30 min"},
        bakery(initial_stock=[300, 10], setup_time=[20, 30]),
    ),
    "units in headers": (
        {"Items": "Item,Setup time (min)|Rolls,20|Loaves,30"},
        bakery(setup_time=[20, 30]),
    ),
    "days down, under no header": (
        {"Demand": ",Rolls,Loaves|Mon,1200,30|Tue,0,40|Wed,1500,0|Thu,900,60"},
        bakery(periods=["Mon", "Tue", "Wed", "Thu"]),
    ),
    "a countdown": under("D-4", "D-3", "D-2", "D-1"),
    "offsets": under("M", "M+1", "M+2", "M+3"),
    "a fiscal year": under("Oct", "Nov", "Dec", "Jan"),
    "one sheet": ({"Settings": None, "Demand": None, "Sheet1": f"{SETTINGS}||{DEMAND}"}, bakery()),
    "the textbook's two rows": (
        {"Demand": "Period,1,2,3,4|Demand,1200,0,1500,900"},
        bakery(items=["Demand"], periods=None, demand=[[1200, 0, 1500, 900]]),
    ),
    "no column of names": (
        {"Demand": f"{WEEKS}|1200,0,1500,900|30,40,0,60"},
        bakery(items=None),
    ),
    "a column headed Name": ({"Demand": DEMAND.replace("Item", "Name")}, bakery()),
    "items named like periods": (
        {"Demand": "period,Spring,Set|1,1200,30|2,0,40|3,1500,0|4,900,60"},
        bakery(items=["Spring", "Set"], periods=None),
    ),
    "small numbers that add up by chance": (
        {"Demand": f"Item,{WEEKS}|Rolls,1,0,0,1|Loaves,0,1,1,0|Buns,1,1,1,1|Tarts,0,0,0,0"},
        bakery(
            items=["Rolls", "Loaves", "Buns", "Tarts"],
            demand=[[1, 0, 0, 1], [0, 1, 1, 0], [1] * 4, [0] * 4],
        ),
    ),
    "merged cells": ({"Demand": LONG, "merged": ["A2:A5", "A6:A9"]}, bakery(periods=None)),
    "capacity across": (
        {"Settings": NO_CAPACITY, "Capacity": f",{WEEKS}|Hours,9,8,7,6"},
        bakery(capacity=[9, 8, 7, 6]),
    ),
    "capacity in two bare rows": (
        {"Settings": NO_CAPACITY, "Capacity": f"{WEEKS}|9,8,7,6"},
        bakery(capacity=[9, 8, 7, 6]),
    ),
    "capacity in one cell": ({"Settings": NO_CAPACITY, "Capacity": "5000"}, bakery()),
}


@pytest.mark.parametrize("layout", READ_WHOLE)
def test_a_layout_is_read_without_a_warning(tmp_path, layout):
    sheets, instance = READ_WHOLE[layout]
    assert read_with_warnings(workbook(tmp_path, **sheets)) == (instance, "")


@pytest.mark.parametrize(
    ("sheets", "instance", "warning"),
    [
        (
            {"Demand": f"{DEMAND}|Total demand,{TOTALS}"},
            bakery(),
            "A4:E4: set aside 'Total demand'",
        ),
        (
            {"Demand": f"{DEMAND}|Total demand," + ",".join(f"=SUM({c}2:{c}3)" for c in "BCDE")},
            bakery(),
            "A4:E4: set aside 'Total demand'",
        ),
        (
            {
                "Demand": "Item,Jan,Feb,Mar,Apr,Total demand|"
                "Rolls,1200,0,1500,900,=SUM(B2:E2)|Loaves,30,40,0,60,=SUM(B3:E3)"
            },
            bakery(periods=MONTHS),
            "F1:F3: set aside 'Total demand'",
        ),
        (
            {"Demand": "Item,Jan,Feb,Mar,Q1,Apr|Rolls,1200,0,1500,2700,900|Loaves,30,40,0,70,60"},
            bakery(periods=MONTHS),
            "E1:E3: set aside 'Q1': it sums up",
        ),
        ({"Demand": f"{DEMAND}||Source: sales forecast"}, bakery(), "A5: set aside 'Source: "),
        (
            {"Demand": f"Item,{WEEKS}|Bread|{BREAD}|Bread total,{TOTALS}"},
            bakery(),
            "A2: set aside 'Bread'",
        ),
        (
            {"Items": "Item,Price,Unit time|Rolls,2,1|Loaves,3,1"},
            bakery(),
            "'Items', cells B1:B3: set aside 'Price'",
        ),
        (
            {"Demand": f"Item,Unit,{WEEKS}|Rolls,pcs,1200,0,1500,900|Loaves,pcs,30,40,0,60"},
            bakery(),
            "B1:B3: set aside 'Unit'",
        ),
        (
            {
                "Demand": f"Sum of Qty,Column Labels|Row Labels,{WEEKS},Grand Total|"
                f"Rolls,1200,0,1500,900,3600|Loaves,30,40,0,60,130|Grand Total,{TOTALS},3730"
            },
            bakery(),
            "F2:F4: set aside 'Grand Total'",
        ),
        ({"Demand": f"{LONG}|Jumlah,,3730"}, bakery(periods=None), "set aside 'Jumlah'"),
        ({"Customers": "Name,City|Ito,Kobe"}, bakery(), "sheet 'Customers' is set aside"),
        ({"Demand": f"Item,{WEEKS}|,pcs,-,pcs,pcs|{BREAD}"}, bakery(), "set aside 'pcs'"),
        (*under("W1", "W2", "W4", "W5"), "'W4' is taken to follow 'W2'"),
        ({"Demand": f"{DEMAND}|Auslastung,61%,2%,75%,48%"}, bakery(), "it holds percentages"),
        (
            {"Demand": f"Item,{WEEKS},Week 1-4|Rolls,1200,0,1500,900,3600|Loaves,30,40,0,60,130"},
            bakery(),
            "set aside 'Week 1-4'",
        ),
        (
            {"Demand": DEMAND.replace("Loaves", "Capacitor")},
            bakery(items=["Rolls", "Capacitor"]),
            "'Capacitor' is taken as an item",
        ),
        ({"Items": "Item,Family,Lead time|Rolls,a,1|Loaves,b,2"}, bakery(), "aside 'Lead time'"),
        ({"Bill of materials": "Parent,Component|Rolls,Dough"}, bakery(), "is set aside"),
        (
            {"Items": "Notes,min,min|Termék,Setup time,Unit time|Rolls,20,2|Loaves,30,3"},
            bakery(setup_time=[20, 30], unit_time=[2, 3]),
            "A1:C1: set aside 'Notes'",
        ),
        ({"Shelves": "Product,Qty|Rolls,5"}, bakery(), "sheet 'Shelves' is set aside"),
        ({"Settings": SETTINGS.replace("0.5", "50%")}, bakery(), "B4: field 'holding_cost': '50%'"),
        (
            {
                "Settings": "problem,clsp|capacity,5000",
                "Costs": "Product,Setup,Holding|Rolls,100,1|Loaves,50,2",
            },
            bakery(setup_cost=[100, 50], holding_cost=[1, 2]),
            "taken to give 'setup_cost', 'holding_cost'",
        ),
    ],
)
def test_what_is_set_aside_or_doubtful_is_named(tmp_path, sheets, instance, warning):
    read, warnings = read_with_warnings(workbook(tmp_path, **sheets))
    assert read == instance
    assert warning in warnings


@pytest.mark.parametrize(
    "row",
    [
        f"Mindösszesen,{TOTALS}",
        "Mittel,615,20,750,480",
        "Peak,1200,40,1500,900",
        "Total,1200,40,1500,90",
        "Auslastung,0.615,0.02,0.75,0.48",
        "Kapacitás,2000,2100,1900,2000",
        "Working days,21,20,22,21",
        "|Oven minutes,2000,2000,1800,2000",
        "|Updated,2024",
    ],
)
def test_a_row_with_two_readings_is_asked_about_and_a_setting_decides(tmp_path, row):
    path, label = workbook(tmp_path, Demand=f"{DEMAND}|{row}"), row.strip("|").split(",")[0]
    assert f"cell A{4 + row.count('|')}: is {label!r} an item?" in refusal(path)
    assert read_with_warnings(path, ignore=label) == (bakery(), "")
    assert read_with_warnings(path, keep=label)[0].items == ("Rolls", "Loaves", label)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Settings": CLSD, "Matrix": MATRIX},
            "'Matrix', cell A1: is this table 'changeover_cost'",
        ),
        (
            {"Settings": CLSD, "Setup costs": ",,From|,,Rolls,Loaves|To,Rolls,0,20|,Loaves,30,0"},
            "rows must be the items changed from",
        ),
        (
            {
                "Settings": NO_CAPACITY,
                "Demand": "Item,Jan,Feb,Year|Rolls,1,2,3|Loaves,3,4,7",
                "Periods": "Period,Capacity|Jan,9|Feb,8|Year,17",
            },
            "is 'Year' a period?",
        ),
        (
            {
                "Settings": CLSD,
                "Setup costs": ",,From,Unit|,,Rolls,x,Loaves|To,Rolls,0,x,20|,Loaves,30,pcs,0",
            },
            "rows must be the items changed from",
        ),
        ({"Unit time": "Item,Value|Rolls,3|Loaves,4|Rolls,3"}, "B4: field 'unit_time': cell B2"),
        ({"Items": "Item,Initial stock|Rolls,3|Loaves,4|Együtt,7"}, "'Items', cell A4 is none"),
        ({"Demand": f"Demand in thousands|{DEMAND}"}, "may scale the numbers"),
        ({"Items": "Item,Setup time (h),Unit time (min)|Rolls,1,2|Loaves,1,2"}, "use one unit"),
        (
            {"Settings": "problem,clsp|setup_cost,9", "Kosten": "Termék,Ár|Rolls,1|Loaves,2"},
            "Set aside so far: sheet 'Kosten'",
        ),
    ],
)
def test_what_cannot_be_told_is_refused(tmp_path, sheets, message):
    assert message in refusal(workbook(tmp_path, **sheets))


def test_a_setting_says_what_the_rows_are(tmp_path):
    path = workbook(tmp_path, Demand=",A,B|1,1,2|2,3,4|3,5,6")
    assert "demand_rows" in refusal(path)
    assert bandc.read(path, demand_rows="periods").demand.tolist() == [[1, 3, 5], [2, 4, 6]]


def test_a_setting_sets_aside_a_table_on_its_own_sheet(tmp_path):
    path = workbook(
        tmp_path, Settings=f"{SETTINGS}|ignore,Draft||Draft|Item,Unit time|Rolls,7|Loaves,8"
    )
    assert read_with_warnings(path) == (bakery(), "")


def test_shuffled_weekdays_in_a_long_table_get_a_warning(tmp_path):
    rows = "|".join(f"Rolls,{day},5" for day in ("Mon", "Wed", "Tue", "Thu"))
    _, warnings = read_with_warnings(workbook(tmp_path, Demand=f"Item,Day,Demand|{rows}"))
    assert "taken as written, from 'Mon' to 'Thu'" in warnings


def test_the_name_of_a_list_tells_numbered_items_from_numbered_periods(tmp_path):
    path = workbook(
        tmp_path,
        Settings=NO_CAPACITY,
        Demand="Item,1,2|1,5,6|2,7,9",
        Items=",Initial stock|1,3|2,4",
        Periods=",Capacity|1,90|2,80",
    )
    instance = bandc.read(path)
    assert (instance.initial_stock.tolist(), instance.capacity.tolist()) == ([3, 4], [90, 80])


def test_a_year_of_weeks_stays_as_written(tmp_path):
    weeks = [f"Week {k % 52 + 1}" for k in range(26, 78)]
    rows = "|".join(f"Rolls,{week},{k}" for k, week in enumerate(weeks))
    path = workbook(tmp_path, Demand=f"Item,Week,Demand|{rows}")
    expected = bakery(items=["Rolls"], periods=weeks, demand=[list(range(52))])
    assert read_with_warnings(path) == (expected, "")
    assert bandc.read(path, period_order="time").demand[0, 0] == 26


def test_a_point_that_may_part_thousands_gets_a_warning(tmp_path):
    saved(tmp_path, SETTINGS.replace("|", "\n").replace("0.5", "1"), "settings.csv")
    saved(tmp_path, "Item,W1,W2,W3\nRolls,1.200,900,1.500", "demand.csv")
    assert "cell B2: field 'demand': '1.200' is read as 1.2" in read_with_warnings(tmp_path)[1]
    instance, warnings = read_with_warnings(tmp_path, decimal_mark="comma")
    assert (instance.demand.tolist(), warnings) == ([[1200, 900, 1500]], "")


def test_one_csv_table_takes_its_other_fields_from_the_caller(tmp_path):
    path = saved(tmp_path, DEMAND.replace("|", "\n"), "bakery.csv")
    assert "--problem" in refusal(path)
    assert bandc.read(path, "clsp", setup_cost=100, holding_cost=0.5, capacity=5000) == bakery()


def test_an_export_of_all_sheets_is_one_instance(tmp_path):
    for name, text in PLANT.items():
        saved(tmp_path, text, f"my plant-{name}.csv")
    assert read_with_warnings(tmp_path) == (plant(), "")


def test_a_percentage_in_a_folder(tmp_path):
    path = tables(tmp_path, items=PLANT["items"].replace("0.5", "50%"))
    instance, warnings = read_with_warnings(path)
    assert instance == plant()
    assert "'50%' is read as 0.5" in warnings


def test_a_plant_with_several_levels(tmp_path):
    path = workbook(
        tmp_path,
        Settings="problem,mlclsp|holding_cost,0.5",
        Resources="Resource,Capacity|Oven,9000|Mixer,8000",
        Routing="Item,Resource,Unit time|Rolls,Oven,1|Loaves,Oven,2|Dough,Mixer,3",
        BOM="Parent item,Child item,Quantity per|Rolls,Dough,2|Loaves,Dough,5",
    )
    instance, warnings = read_with_warnings(path)
    assert instance == bakery(
        "mlclsp",
        items=["Rolls", "Loaves", "Dough"],
        demand=[*bakery().demand.tolist(), [0] * 4],
        resources=["Oven", "Mixer"],
        capacity=[9000, 8000],
        unit_time=[[1, 0], [2, 0], [0, 3]],
        bill_of_materials=[[0, 0, 0], [0, 0, 0], [2, 5, 0]],
    )
    assert "without demand of their own: 'Dough'" in warnings


def test_a_plant_with_several_machines(tmp_path):
    path = workbook(
        tmp_path,
        Settings="problem,clsd-parallel|holding_cost,0.5",
        Machines="Machine,Capacity,Initial setup|L1,9000,Rolls|L2,8000,",
        unit_time="Item,L1,L2|Rolls,1,2|Loaves,3,4",
        changeover_cost="Machine,From,To,Cost|L1,Rolls,Loaves,1|L1,Loaves,Rolls,2|"
        "L2,Rolls,Loaves,3|L2,Loaves,Rolls,4",
    )
    assert bandc.read(path) == bakery(
        "clsd-parallel",
        machines=["L1", "L2"],
        capacity=[[9000] * 4, [8000] * 4],
        initial_setup=["Rolls", None],
        unit_time=[[1, 3], [2, 4]],
        changeover_cost=[[[0, 1], [2, 0]], [[0, 3], [4, 0]]],
    )
