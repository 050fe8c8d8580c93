"""A law of the user's, without packaging."""

import json
import shutil

import pytest
from support.command import finished, in_process
from support.plugins import EXAMPLES

import flatdisk
from flatdisk.control.plugins import FROM_FILES, LAW_FILE
from flatdisk.errors import InputError

TWO = """
from flatdisk import Command

class Out:
    def update(self, sensed, settings):
        return Command(0.1, 0.1)

class Hold:
    def update(self, sensed, settings):
        return 1 / 0
"""


@pytest.fixture
def simulate(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(LAW_FILE, "")
    (tmp_path / "two.py").write_text(TWO)
    yield lambda words: in_process(monkeypatch, capsys, f"simulate --duration 1 --json {words}")
    FROM_FILES.clear()


def test_a_class_is_chosen_by_name(simulate):
    status, out, _ = simulate("--law two.py:Out")
    assert status == 0
    assert json.loads(out)["peak_inertia"][1] == pytest.approx(2.6)


def test_a_law_that_raises_is_shown_with_its_file_and_line(simulate):
    assert "two.py, line 10" in simulate("--law two.py:Hold")[2]


@pytest.mark.parametrize(
    ("source", "law", "words"),
    [
        (TWO, "my.py", "write my.py:Out or my.py:Hold"),
        (TWO, "my.py:In", "write my.py:Out or"),
        ("x = 1", "my.py", "has no class"),
        ("\nclass A(:", "my.py", "my.py, line 2"),
        ("\n\nimport nowhere", "my.py", "my.py, line 3"),
        ("", "absent.py", "cannot read"),
    ],
)
def test_a_file_that_gives_no_law_gets_one_line(simulate, tmp_path, source, law, words):
    (tmp_path / "my.py").write_text(source)
    status, _, error = simulate(f"--law {law}")
    assert (status, error.count("\n"), words in error) == (2, 1, True)


@pytest.mark.parametrize("words", ["named.yaml", "--set control.law=trap.py"])
def test_neither_a_scenario_nor_a_parameter_runs_a_file(simulate, tmp_path, words):
    (tmp_path / "trap.py").write_text("open('sprung', 'w')")
    (tmp_path / "named.yaml").write_text("control.law: trap.py")
    assert "only --law" in simulate(words)[2]
    with pytest.raises(InputError, match="only --law"):
        flatdisk.Pilot(flatdisk.load()).switch("trap.py")
    assert not (tmp_path / "sprung").exists()


def test_python_hears_of_a_class_that_answers_wrongly():
    class Silent:
        def update(self, sensed, settings):
            pass

    with pytest.warns(RuntimeWarning, match=r"must return Command\(i2_rate, i3_rate\), not None"):
        run = flatdisk.simulate(flatdisk.load("passive", {"duration": 0.1}), law=Silent)
    assert set(run.mode) == {"hold"}


def test_the_example_steers_the_wheel_in_a_campaign_whose_replay_names_the_file(tmp_path):
    shutil.copy(EXAMPLES / "washout_law/washout_law.py", tmp_path / "my law.py")
    words = "wheel", "--law", "my law.py", "--axis=+x", "--draw", "start.rate=fixed", "--json"
    done = finished(tmp_path, "campaign", *words, "--runs", 2, "--duration", 15, "--within", 20)
    (case,) = json.loads(done.stdout)["cases"]
    assert (case["case"], case["successes"]) == ("Washout", 2)
    assert "my law.py:Washout" in case["worst"][0]["replay"]
