import io
import json
import math

import numpy as np
import pytest

from eax.errors import InputError
from eax.formats import read

POINTS = [[0.5, 1250], [-3, 4], [7.25, 8]]
FORMS = [
    "0.5,1250\n-3,4\n7.25,8",
    "x,y\r\n0.5,1250\r\n-3,4\r\n7.25,8\r\n\r\n,\r\n",
    "\ufeffY (km),X (km)\n1250,0.5\n4,-3\n8,7.25\n",
    "0,5;1250\n-3;4\n7,25;8\n",
    "sep=;\nOrt;x;y\nK\xf6ln;0,5;1.250,0\nUlm;-3;4\nBad Ems;7,25;8\n",
    'name,x,y,demand\n"a, b",0.5,"1,250.0",9\nc,\u22123,4,9\nd,7.25,8,9\n',
    "My depots\n\nx\ty\n0.5\t1250\n# a remark\n-3\t4\n7.25\t8\n",
    "3\n0.5 1250\n-3   4\n7.25 8\n",
    "1,0.5,1250\n2,-3,4\n3,7.25,8\n",
    "a,0.5,1250\nb,-3,4\nc,7.25,8\n",
    ",x,y\n0,0.5,1250\n1,-3,4\n2,7.25,8\n",
    '"x" "y"\n"1" 0.5 1250\n"2" -3 4\n"3" 7.25 8\n',
    "# x y\n5.0e-01 1.25e+03\n-3.0e+00 4.0e+00\n7.25e+00 8.0e+00\n",
    "Ref,Val,Mid X,Mid Y,Rotation\nR1,10,0.5,1250,90\nR2,22,-3,4,0\nC1,47,7.25,8,180\n",
    "hole;X;Y\nA;0,5 mm;1250 mm\nB;-3 mm;4 mm\nC;7,25 mm;8 mm\n",
    "x,y\n0.5,1250\nx,y\n-3,4\n7.25,8\n",
    "#1 Gate,0.5,1250\nMill,-3,4\n# 3 Yard,7.25,8\n",
    "#,x,y\n#1,0.5,1250\n#2,-3,4\n# checked in 2030\n#3,7.25,8\n",
    "[(0.5, 1250), (-3, 4),\n (7.25, 8)]\n",
    "n,x,y\na,0.5,1250\nb,-3,4\nc,7.25,8\nTotal,4.75,1262\nMax,7.25,1250\nAverage,1.6,421\n",
    "n,x,y\na,0.5,1250\nb,-3,4\nNorth Total,-2.5,1254\nMax,7.25,8\n",
    "n,x,y\nTotal,0.5,1250\nb,-3,4\nMin,7.25,8\n\nExported by Ann\n",
    "# walk from A to B\n1 0.5 1250\n2 -3 4\n3 7.25 8\n",
    "id,u,v\n1,0.5,1250\n2,-3,4\n3,7.25,8\n",
    "x,y\nkm,km\n0.5,1250\n-3,4\n7.25,8\nSource: survey\n",
    "x,y\n0.5,1250\n#9,9\n-3,4\n7.25,8\n",
    "a,0.5,1250\n# closed,9,9\nb,-3,4\nc,7.25,8\n",
    'a,0.5,1250\n"#HQ",-3,4\nc,7.25,8\n',
    "3 2\n0.5 1250.0\n-3 4.0\n7.25 8.0\n",
    "0,1\n0.5,1250.0\n-3.0,4.0\n7.25,8.0\n",
    'n,at\na,"(0.5, 1250)"\nb,"(-3, 4)"\nc,"(7.25, 8)"\n',
    'n,x,y\n"Mill\nLane 5",0.5,1250\n5" gate,-3,4\nc,7.25,8\n',
    "| n | x | y |\n|---|---|---|\n| a | 0.5 | 1250 |\n| b | -3 | 4 |\n| c | 7.25 | 8 |\n",
    "Town, Gate 1\t0.5\t1250\nTown, Gate 2\t-3\t4\nTown, Gate 3\t7.25\t8\n",
    "0,5 1250\n-3,0 4\n7,25 8\n",
    '[{"x": 0.5, "y": 1250}, {"x": -3, "y": 4}, {"x": 7.25, "y": 8}]',
    '{"name": "three", "points": [[0.5, 1250], [-3, 4], [7.25, 8]]}',
    "```csv\nx,y\n0.5,1250\n-3,4\n7.25,8\n```\n",
]


def user_points(path):
    instance = read(path)
    return (instance.points / instance.scale).tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", FORMS)
def test_tables_as_people_save_them(saved, text):
    assert user_points(saved(text)) == POINTS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n1,2\n3,\n", "line 3: A number is missing"),
        ("x,y\n1,2\n3,NaN\n", "line 3: .*finite"),
        ("x,y\n1,2\n3,4,5\n", "line 3: This row has 3 cells"),
        ("#DIV/0!,2\n3,4\n5,6\n", "line 1: "),
        ("1,2\n#N/A,4\n5,6\n", "line 2: "),
        ("565;1.850\n25;750\n", "line 1: The point in '1.850' may mark"),
        ('565,"1,850"\n25,750\n', "line 1: The comma in '1,850' may mark"),
        ("5,1,2\n7,3,4\n9,5,6\n", "line 1: .*unclear which"),
        ("x,y\n1mm,2mm\n3in,4in\n", "line 3: '3in' is not in mm"),
        ("lat,lon\n10,20\n120,30\n", "line 3: These are no degrees.* swapped"),
        ("lat,lon\n10 N,20 E\n12 E,30 N\n", "line 3: '12 E' is not a latitude"),
        ("a,0.5,1250\n#HQ,-3,4\nc,7.25,8\n", "line 2: '#HQ' may be a city or a remark"),
        ("9,9\nx,y\n0.5,1250\n-3,4\n", "line 1: .* above the header"),
        ("0,1\n565,575\n25,185\n", "line 1: .* a city or a header"),
        ("n,x,y\na,1,2\nb,3,4\nTotal,9,9\n", "line 4: 'Total' may be a city or a summary"),
        ("n,x,y\na,1,2\nb,3,4\nc,,\n", "line 4: A number is missing"),
        ('n,x,y\n"a,1,2\nb,3,4\nc",5,6\n', "line 2: A quote is opened"),
        ('{"a": 1}', "holds no instance"),
        ("0.1 0.2 0.3 0.4 0.5 0.6 output 1 2 3 1\n", "a whole instance and its tour"),
        ("M48\nMETRIC\nT1C0.8\n%\nT1\nX10.5Y20.5\n", "Excellon"),
        ("X (mm),Y (in)\n1,2\n3,4\n", "line 1: .* different units"),
        ("Dear reader,\nhello.\n", "line 1: This is neither"),
    ],
)
def test_doubts_and_faults_name_the_line(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(text))


def test_the_files_own_city_numbers_are_kept(saved):
    assert read(saved("id,x,y\n30,0,0\n10,1,0\n20,0,1\n")).labels.tolist() == [30, 10, 20]


def test_decimal_degrees_give_kilometres_under_geo(saved):
    path = saved("city,lon,lat\nA,10,50\nB,10,51.5\n")
    assert read(path, metric="GEO").length([0, 1]) == pytest.approx(2 * 1.5 * 111.3, abs=2)
    assert read(path, metric="EUC_2D").length([0, 1]) == 3


def test_a_square_table_with_a_zero_diagonal_is_a_matrix(saved):
    path = saved(",a,b,c,d\na,0,1,2,3\nb,1,0,4,5\nc,2,4,0,6\nd,3,5,6,0\n")
    assert read(path).length([0, 1, 2, 3]) == 1 + 4 + 6 + 3


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n-33.875,151.25\n21.25,-157.875\n",
        "Longitude (\xb0);Latitude (\xb0)\n151,25;-33,875\n-157,875;21,25\n",
        "x (lon),y (lat)\n151.25,-33.875\n-157.875,21.25\n",
        "stop_id,stop_name,stop_lon,stop_lat\n7,a,151.25,-33.875\n9,b,-157.875,21.25\n",
        "Ort;Breite;L\xe4nge\na;33,875 S;151,25 E\nb;21,25\xb0 N;157,875\xb0 W\n",
        "name\tlocation\tparcels\tminutes\na\t-33.875, 151.25\t3\t5\nb\t21.250, -157.875\t1\t9\n",
        'name,"lng,lat"\na,"151.25,-33.875"\nb,"-157.875,21.25"\n',
        "WKT,name\nPOINT (151.25 -33.875),a\nPOINT (-157.875 21.250),b\n",
        "a\t33\xb052'30\"S 151\xb015'00\"E\nb\t21\xb015'00\"N 157\xb052'30\"W\n",
        "a;151.25 E;33.875 S\nb;157.875 W;21.25 N\n",
        json.dumps(
            {
                "type": "FeatureCollection",
                "features": [
                    {"geometry": {"coordinates": place}, "properties": {"x": 1}}
                    for place in ([151.25, -33.875], [-157.875, 21.25])
                ],
            }
        ),
        "lat\tlng\n33\xb052'30\"S\t151\xb015'00\"E\nN 21\xb0 15.0'\tW 157\xb0 52.5'\n",
    ],
)
def test_latitude_and_longitude_lie_on_the_globe(saved, text):
    instance = read(saved(text))
    assert instance.metric == "GEOM"
    assert instance.points.tolist() == [[-33.875, 151.25], [21.25, -157.875]]


def test_stops_in_a_town_are_refused_in_whole_kilometres(saved):
    path = saved("lat,lon\n48.10,11.5\n48.11,11.5\n48.12,11.5\n")
    assert read(path).length([0, 1, 2]) == pytest.approx(math.radians(0.04) * 6378388, abs=3)
    with pytest.raises(InputError, match="Use --metric GEOM"):
        read(path, metric="GEO")


def test_x_and_y_on_the_globe_are_not_guessed(saved):
    with pytest.raises(InputError, match="x may be the latitude"):
        read(saved("x,y\n10,50\n11,51\n"), metric="GEOM")
    assert read(saved("x,y\n140,35\n141,36\n"), metric="GEOM").points[0].tolist() == [35, 140]


def test_text_ids_survive(saved):
    assert read(saved("zone,code,x,y\nN,H1,0,0\nN,H2,1,0\n")).ids == ("H1", "H2")
    assert read(saved("name,no,id,x,y\nMill,5,H1,0,0\nYard,6,H2,1,0\n")).ids == ("H1", "H2")
    padded = read(saved("id,x,y\n007,0,0\n010,1,0\n"))
    assert (padded.ids, padded.labels.tolist()) == (("007", "010"), [7, 10])


NAMES = {
    "cp1252": ("K\xf6ln", "M\xfcnchen", "Gie\xdfen"),
    "cp1250": ("Łódź", "Kraków", "Gdańsk"),
    "cp1251": ("Москва", "Казань", "Омск"),
    "cp932": ("東京", "大阪", "名古屋"),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", None])
@pytest.mark.parametrize("own", NAMES)
def test_names_are_decoded(saved, encoding, own):
    text = "".join(f"{name};{row};20\r\n" for row, name in enumerate(NAMES[own]))
    assert read(saved(text.encode(encoding or own))).ids == NAMES[own]


def npy(array, **options):
    np.save(stream := io.BytesIO(), array, **options)
    return stream.getvalue()


def test_arrays_hold_points_or_a_matrix(saved):
    assert user_points(saved(npy(np.array(POINTS, np.float32)))) == POINTS
    assert read(saved(npy([[0, 1, 2], [3, 0, 4], [5, 6, 0]]))).length([0, 1, 2]) == 10


class Unpickled:
    def __reduce__(self):
        return pytest.fail, ("The array was unpickled.",)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (npy(np.array([Unpickled()]), allow_pickle=True), "Python objects"),
        (npy(np.zeros((5, 4, 2))), "batch of 5"),
        (npy(np.zeros((2, 9))), "2 or 3 columns"),
        (npy(np.zeros((9, 2)))[:-5], "damaged"),
    ],
    ids=["pickle", "batch", "sideways", "short"],
)
def test_other_arrays_are_refused(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(content))
