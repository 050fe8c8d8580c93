"""Scenario files as people type them, and the ones that must be refused."""

import pytest
import yaml

from flatdisk.errors import InputError
from flatdisk.scenario.loading import load_scenario, scenario_text, shipped_scenarios
from flatdisk.scenario.parameter_file import MAX_BYTES

CLEAN = """\
/**:
  ros__parameters:
    duration: 2.0  # 2 s, ±0°
    start:
      rate: [1.0e-05, 10.0, 0.0]
    control:
      axis: "+y"
"""
TYPED = {
    "mixed list": CLEAN.replace("[1.0e-05, 10.0, 0.0]", "[1e-5, 10, 0]").encode(),
    "block list": CLEAN.replace(
        " [1.0e-05, 10.0, 0.0]", "\n      - 1E-5\n      - 10\n      - 0"
    ).encode(),
    "integer": CLEAN.replace("2.0", "2").encode(),
    "bare y": CLEAN.replace('"+y"', "y").encode(),
    "curly quotes": CLEAN.replace('"+y"', "“+Y”").encode(),
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "windows-1252": CLEAN.encode("cp1252"),
    "tabs": CLEAN.replace("  ", "\t").encode(),
    "tabs for four spaces": CLEAN.replace("    ", "\t").encode(),
    "tabs for some pairs of spaces": CLEAN.replace("\n    ", "\n\t\t").encode(),
    "capitals": f"{CLEAN}      law: Combination\n".encode(),
    "dotted, no heading": b"duration: 2\nstart.rate: [1e-5, 10, 0]\ncontrol.axis: y\n",
    "by node": CLEAN.replace(
        "    control:", "controller:\n  ros__parameters:\n    control:"
    ).encode(),
}
REFUSED = [
    ({"body.slider_mas": 1}, "did you mean body.slider_mass"),
    ({"law": "hold"}, "did you mean control.law"),
    ({"body": 1}, "is a group"),
    ({"body.frame_inertia": [5, 1, 1]}, "body.frame_inertia.*triangle"),
    ({"body.frame_inertia": [1, 1, 0]}, "body.frame_inertia.*positive"),
    ({"body.frame_inertia": [1, 1]}, "list of 3 numbers"),
    ({"body.stroke": [1, 0]}, r"\[min, max\]"),
    ({"body.rest": 2}, "outside body.stroke"),
    ({"body.slider_mass": 0}, "this body has none"),
    ({"start.rate": ["nan", 1, 0]}, "NaN"),
    ({"start.rate": ["inf", 1, 0]}, "finite"),
    ({"start.rate": [0, 500, 0]}, "too coarse.*control.period"),
    ({"body.drag": "0,1"}, "decimal point"),
    ({"duration": 1e6}, "2,000,000 control periods"),
    ({"duration": -1}, "duration"),
    ({"control.law": "fly"}, "choose from alignment"),
    ({"control.axis": "w"}, r"choose from \+x"),
    ({"control.objectives.Hold": "w1"}, "cannot name a law"),
    ({"control.objectives.mine": "exit()"}, "control.objectives.mine.*not allowed"),
    ({"plant.integrator": "euler"}, "choose from .*munthe_kaas"),
]
ALIASES = "a0: &a0 {x: 1}\n" + "".join(
    f"a{n}: &a{n} {{{', '.join(f'k{k}: *a{n - 1}' for k in range(9))}}}\n" for n in range(1, 10)
)
BROKEN = [
    (b"", "holds no parameters"),
    (b"duration: [1, 2\nseed: 3\n", "line 2 is not valid YAML"),
    (b"duration: 1\nduration: 2\n", "line 2: duration is given twice"),
    (b"/**:\n  duration: 1\n", "expected 'ros__parameters:'"),
    (b"base: scenario.yaml\n", "loop"),
    (b"\x89PNG\r\n\x1a\n\0\0", "not a YAML text file"),
    (b"#" * (MAX_BYTES + 1), "limit of 64 KiB"),
    (ALIASES.encode(), "more than 5000 entries"),
]


def load(folder, data):
    (folder / "scenario.yaml").write_bytes(data)
    return load_scenario(folder / "scenario.yaml")


@pytest.mark.parametrize("data", TYPED.values(), ids=TYPED)
def test_a_file_as_typed_reads_as_the_clean_one(data, tmp_path):
    scenario = load(tmp_path, data)
    assert (scenario.start.rate, scenario.control.axis) == ((1e-5, 10.0, 0.0), "+y")
    assert scenario == load(tmp_path, CLEAN.encode())


@pytest.mark.parametrize(("changes", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_a_bad_value_is_refused_with_its_cause(changes, words):
    with pytest.raises(InputError, match=words):
        load_scenario("combination", changes)


@pytest.mark.parametrize(("data", "words"), BROKEN, ids=[words for _, words in BROKEN])
def test_a_broken_file_is_refused_with_its_cause(data, words, tmp_path):
    with pytest.raises(InputError, match=words):
        load(tmp_path, data)


def test_an_unknown_scenario_gets_the_choices():
    with pytest.raises(InputError, match=r"one of alignment, .*wheel"):
        load_scenario("weel")


def test_a_base_is_found_beside_the_file_and_is_overridden_by_it(tmp_path):
    (tmp_path / "mine.yaml").write_text("base: wheel\nseed: 4\nduration: 5\n")
    scenario = load(tmp_path, b"base: mine.yaml\nseed: 7\n")
    assert (scenario.seed, scenario.duration, scenario.body.slider_mass) == (7, 5.0, 0.08)


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_resolved_scenario_reads_back_the_same_and_is_a_ros_parameter_file(name, tmp_path):
    scenario = load_scenario(name)
    text = scenario_text(scenario)
    assert load(tmp_path, text.encode()) == scenario
    assert yaml.safe_load(text)["/**"]["ros__parameters"]["duration"] == scenario.duration
