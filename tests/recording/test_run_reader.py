import dataclasses

import numpy as np
import pytest
from support.pages import closing_in

from flatdisk.errors import InputError
from flatdisk.recording.run_reader import read_run
from flatdisk.recording.runs import write_run

RUN = dataclasses.replace(
    closing_in(6),
    products=np.linspace((0.1, -0.2, 0.0), (0.2, 0.1, 0.05), 6),
    position=np.arange(18.0).reshape(6, 3),
    contact=np.array([1.0, 1.0, 0.0, 0.0, 0.0, 2.0]),
    status=np.array(["", "learning", "leaving", "closing", "settled", ""]),
)


@pytest.fixture
def resaved(tmp_path):
    def resave(change, encoding="utf-8"):
        write_run(path := tmp_path / "run.csv", RUN)
        path.write_bytes(change(path.read_text()).encode(encoding))
        return path

    return resave


def by_cells(change):
    return lambda text: "".join(",".join(change(line.split(","))) + "\n" for line in text.split())


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (str, "utf-8"),
        (lambda text: text.replace("\n", "\r\n"), "utf-8-sig"),
        (lambda text: text.replace(",", "\t"), "utf-16"),
        (lambda text: text.replace("\n", "\r"), "utf-16-le"),
        (lambda text: text.replace(",", ";").replace(".", ","), "cp1252"),
        (lambda text: f"Essai n° 3\n\n{text}\n,,,\n# the end\n", "cp1252"),
        (lambda text: text.replace(",-", ",−").replace("+x", "=+x"), "utf-8"),
        (by_cells(lambda cells: [f' "{cell}"' for cell in reversed(cells)]), "utf-8"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(resaved, change, encoding):
    run = read_run(resaved(change, encoding), pytest.fail)
    assert all(map(np.array_equal, dataclasses.astuple(run), dataclasses.astuple(RUN)))


def test_a_cut_last_line_is_left_out_with_a_warning(resaved):
    warnings = []
    run = read_run(resaved(lambda text: text[:-150]), warnings.append)
    assert np.array_equal(run.rate, RUN.rate[:-1])
    assert "line 7" in warnings[0]


def test_the_first_twelve_columns_are_enough(resaved):
    run = read_run(resaved(by_cells(lambda cells: cells[:12])), axis="-z")
    assert np.array_equal(run.rate, RUN.rate)
    assert set(run.axis) == {"-z"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: "", "no run file"),
        (lambda text: text.split()[0], "no rows"),
        (lambda text: text.replace("\n2.0,", "\n#VALUE!,"), "line 3 lacks a number"),
        (lambda text: text.replace("\n2.0,", "\nnan,"), "line 3 has a number that is missing"),
        (lambda text: text.replace("\n4.0,", "\n1.0,"), "line 4 goes back in time"),
        (lambda text: text.replace(".", ","), "line 2 has more cells"),
        (lambda text: text.replace(",5.5,", ",0,"), "line 2 has a moment of inertia"),
    ],
)
def test_damage_is_named_with_its_line(resaved, change, words):
    with pytest.raises(InputError, match=words):
        read_run(resaved(change))
