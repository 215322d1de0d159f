import pytest

from floorwright import InvalidInput
from floorwright.files import read_from_to, read_plant_file

FLOWS = [("007", "B", 12), ("007", "C", 1.5), ("B", "C", 4)]
FORMS = {
    "list": "from,to,loads per h\n007,B,12\n007,C,1.5\nB,C,4\n",
    "list with synonyms": "Flows\n\nTrips/h;Source;Target;Remark\n12;007;B;x\n1,5;007;C\n4;B;C\n",
    "list per day": "from,to,trips per day\n007,B,288\n007,C,36\nB,C,96\nTotal,,420\n",
    "matrix": ",007,B,C\n007,0,12,1.5\nB,0,0,4\nC,0,0,0\n",
    "matrix with gaps": "From/To;007;B;C\n007;-;12;1,5\nB;;-;4\nC;;;-\n",
    "matrix with titles and totals": "Hall 2\n\n,,007,B,C,Total\n,007,,12,1.5,13.5\n,B,,,4,4\n,Total,,12,5.5,17.5\n",
    "matrix with a remark": "from,007,B,C,remark\n007,0,12,1.5,heavy\nB,0,0,4,light\n",
    "matrix per day": "Trips per day\nfrom,B,C\n007,288,36\nB,,96\n",
    "matrix with headers in another case": "from,007,b,c\n007,0,12,1.5\nB,0,0,4\nC,0,0,0\n",
    "matrix with its names on the right": "007,B,C,from\n0,12,1.5,007\n0,0,4,B\n0,0,0,C\n",
    "list with a row of units": "from,to,flow\n-,-,trips/h\n007,B,12\n007,C,1.5\nB,C,4\n",
    "turned matrix": "to \\ from,007,B,C\n007,,,\nB,12,,\nC,1.5,4,\n",
}


@pytest.mark.parametrize("read", [read_from_to, read_plant_file])
@pytest.mark.parametrize("form", FORMS)
def test_a_matrix_and_a_list_give_the_same_flows(save, read, form):
    plant = read(save(FORMS[form], "table.csv")).plant
    assert [(flow.origin, flow.destination, flow.loads_per_h) for flow in plant.flows] == FLOWS
    assert [station.id for station in plant.stations] == ["007", "B", "C"]


@pytest.mark.parametrize("text", ["0,5,0\n0,0,7\n0,0,0\n", ",1,2,3\n1,0,5,0\n2,0,0,7\n3,0,0,0\n"])
def test_stations_may_be_numbered_or_not_named_at_all(save, text):
    flows = read_from_to(save(text)).plant.flows
    assert [(flow.origin, flow.destination, flow.loads_per_h) for flow in flows] == [("1", "2", 5), ("2", "3", 7)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",A,B\nA,0,many\nB,1,0\n", 'row 2, column "B": "many" is not a number'),
        (",A,B\nA,0,1\nB,1,0\nA,0,2\n", '"A" heads more than one row'),
        ("from,to\nA,B\n", 'needs a column "loads_per_h"'),
        ("from,to,trips\nA,B,\nB,A,2\n", "row 2: the flow has no figure"),
        ("from,to,trips\n", "it holds no flows"),
    ],
)
def test_a_wrong_table_is_refused(save, text, expected):
    with pytest.raises(InvalidInput, match=expected):
        read_from_to(save(text))
