import gzip
import tracemalloc

import pytest

from eax.errors import InputError
from eax.formats import read

COORDINATES = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n"
MATRIX = "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0\n"
HOSTILE = {
    "too many": "DIMENSION: 1000000000\n" + COORDINATES,
    "limit for a distance matrix": "DIMENSION: 1000000000\n" + MATRIX,
    "ends after 1 cities": "DIMENSION: 1000000\n" + COORDINATES,
    "has 1 numbers": "DIMENSION: 20000\n" + MATRIX,
    "unpacks to more than": gzip.compress(b"0" * 2**20) * 1024,
    "not a text file": gzip.compress(gzip.compress(b"0" * 2**20) * 1024),
    "damaged": gzip.compress(COORDINATES.encode())[:-12],
    "workbook": b"PK\x03\x04\x14\0\0\0\x08\0\0\0!\0",
}


@pytest.mark.parametrize("cause", HOSTILE)
def test_huge_and_damaged_files_are_refused_before_memory_is_taken(saved, cause):
    path = saved(HOSTILE[cause])
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 10 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a\n" * 20_000, "neither a TSPLIB instance nor"),
        ("1,2" + "\n" * 30_000_001, "more lines than the limit of 30,000,000"),
        ("DIMENSION: 3\n" + "a\n" * 200_000, "lines of text"),
    ],
    ids=["words", "blank lines", "header"],
)
def test_endless_text_is_given_up_early(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(text))


def peak_bytes_per_entry(path):
    tracemalloc.start()
    try:
        return read(path).matrix.size ** -1 * tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_matrix_takes_little_more_memory_than_its_text_and_numbers(saved):
    assert peak_bytes_per_entry(saved((",".join(["1234"] * 600) + "\n") * 600)) < 25


def test_a_ring_of_roads_takes_the_memory_of_its_matrix(saved):
    ring = "".join(f"s{city},s{(city + 1) % 2000},7.5\n" for city in range(2000))
    assert peak_bytes_per_entry(saved(ring)) < 4.5


def test_a_folder_and_a_missing_file_are_named(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read(tmp_path)
    with pytest.raises(InputError, match=r"gone\.tsp: No such file"):
        read(tmp_path / "gone.tsp")
