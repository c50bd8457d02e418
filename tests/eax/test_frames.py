import io

import numpy as np
import pandas as pd
import pytest

import eax


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "CityId,X,Y\n0,0.5,1\n1,2,3.25\n2,7,1\n",
        "y,x,demand\n1,0.5,9\n3.25,2,9\n1,7,8\n",
        "name,lon,lat\nA,10.5,59\nB,10.75,60\nC,11,59.5\n",
        "id,x,y,z\n30,0,0,1\n10,4,0,2\n20,0,3,3\n",
        'id,at,kg,n\nA,"52.370, 4.895",3,5\nB,"52.090, 5.121",1,9\nC,"51.924, 4.5",2,2\n',
        ",a,b\n0,0.5,1\n1,2,3.25\n2,7,1\n",
        "hole,Mid X,Mid Y,diameter\nH1,0.5,1,0.8\nH2,2,3.25,0.8\nH3,7,1,1.2\n",
    ],
)
def test_a_frame_is_read_as_its_file_is(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    expected = eax.read(tmp_path / "a.csv")
    whole = frame(text)
    for data in (whole, frame(text, dtype=str), whole.to_dict("list"), whole.to_records(False)):
        instance = eax.Instance.from_points(data)
        assert (instance.hash, instance.ids) == (expected.hash, expected.ids)
        assert instance.labels.tolist() == expected.labels.tolist()


@pytest.mark.parametrize("axes", [2, 3])
def test_a_frame_without_titles_is_its_array(axes):
    points = np.random.default_rng(0).random((6, axes))
    instance = eax.Instance.from_points(pd.DataFrame(points))
    assert instance.hash == eax.Instance.from_points(points).hash


def test_the_index_names_the_cities_and_a_total_is_none():
    text = "n,x,y\nA,1,2\nB,3,4\nMax,2,9\nTotal,6,15"
    assert eax.Instance.from_points(frame(text, index_col=0)).ids == ("A", "B", "Max")
    with pytest.raises(eax.InputError, match="'Total' may be a city or a summary"):
        eax.Instance.from_points(frame(text + "0", index_col=0))


def test_a_city_that_became_the_header_is_missed():
    with pytest.raises(eax.InputError, match="taken for the header"):
        eax.Instance.from_points(frame("0.5,1.5\n2,3\n4,5\n"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b,c\n5,1,2\n7,3,4\n9,5,6\n", "unclear which"),
        ("x,y\n1,2\n3,\n", "Row 1 .* column 'y'"),
        ("x,y\n1,2\n3,four\n", "Row 1 .* 'four' in column 'y'"),
    ],
)
def test_doubts_and_faults_name_the_column(text, cause):
    with pytest.raises(eax.InputError, match=cause):
        eax.Instance.from_points(frame(text))


def test_a_dict_of_cities_is_not_taken_for_columns():
    with pytest.raises(eax.InputError, match="not one pair for each city"):
        eax.Instance.from_points({"A": (0, 0), "B": (3, 4)})


@pytest.mark.parametrize("options", [{}, {"index_col": 0}])
@pytest.mark.parametrize(
    "text", [",C,A,B\nA,2,0,1\nB,4,1,0\nC,0,2,4\n", ",A,B,C\nA,,,\nB,1,,\nC,2,4,\n"]
)
def test_a_matrix_goes_by_its_labels(text, options):
    instance = eax.Instance.from_matrix(frame(text, **options))
    assert instance.ids == ("A", "B", "C")
    assert instance.matrix.tolist() == [[0, 1, 2], [1, 0, 4], [2, 4, 0]]
