import pytest

from eax.errors import InputError, InputWarning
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
    ("text", "remark"),
    [
        ("n,x,y\na,0.5,1250\nb,-3,4\nc,7.25,8\nTotal,4.75,1262\n", "Line 5 .* summary"),
        ("x,y\nkm,km\n0.5,1250\n-3,4\n7.25,8\n", "Line 2 .* units"),
        ("0,1\n0.5,1250\n-3,4\n7.25,8\n", "Line 1 .* column numbers"),
    ],
)
def test_a_row_that_is_no_city_is_left_out_aloud(saved, text, remark):
    with pytest.warns(InputWarning, match=remark):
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
    with pytest.warns(InputWarning, match="flat plane"):
        assert read(path).length([0, 1]) == 3


def test_a_square_table_with_a_zero_diagonal_is_a_matrix(saved):
    path = saved(",a,b,c,d\na,0,1,2,3\nb,1,0,4,5\nc,2,4,0,6\nd,3,5,6,0\n")
    assert read(path).length([0, 1, 2, 3]) == 1 + 4 + 6 + 3
