from dataclasses import replace

import numpy as np
import pytest
from support.pages import closing_in, thrown

from flatdisk.cli import animate
from flatdisk.errors import InputError
from flatdisk.recording.runs import write_run

pytest.importorskip("matplotlib", reason="matplotlib is absent: install the extra 'plots'")


@pytest.fixture
def run_file(tmp_path):
    write_run(tmp_path / "run.csv", closing_in())
    return tmp_path / "run.csv"


@pytest.mark.parametrize("kind", ["GIF", "WEBP"])
def test_the_body_moves_from_frame_to_frame(run_file, kind):
    from PIL import Image, ImageSequence

    animate.command(run_file, output := run_file.with_suffix(f".{kind}"), 100.0, "transfer")
    with Image.open(output) as image:
        assert image.format == kind
        frames = [np.asarray(frame.convert("L"), int) for frame in ImageSequence.Iterator(image)]
    assert len(frames) == 3  # 10 s at a hundred times the speed, 20 frames a second
    assert (np.abs(frames[1] - frames[0])[:, :300] > 30).sum() > 1000


@pytest.mark.parametrize(
    ("name", "speed", "scenario", "words"),
    [
        ("a.mp4", 2.0, "transfer", "must end in"),
        ("a.gif", 0.01, "transfer", "--speed"),
        ("a.gif", float("nan"), "transfer", "--speed"),
        ("a.gif", 2.0, None, "--scenario"),
    ],
)
def test_what_cannot_be_drawn_is_refused(run_file, name, speed, scenario, words):
    with pytest.raises(InputError, match=words):
        animate.command(run_file, run_file.with_name(name), speed, scenario)


def test_two_throws_stand_side_by_side_and_part_only_after_the_landing(tmp_path):
    from PIL import Image, ImageSequence

    run, (one, other, output) = thrown(), (tmp_path / name for name in ("a", "b", "c.gif"))
    write_run(one, run)
    write_run(other, replace(run, position=run.position * (1.0, -5.0, 1.0)))
    animate.command(one, output, 100.0, "throw", other)
    with Image.open(output) as image:
        frames = [np.asarray(frame.convert("L")) for frame in ImageSequence.Iterator(image)]
    differing = [np.not_equal(*np.hsplit(frame, 2)).sum() for frame in frames]
    assert differing[0] == 0
    assert differing[-1] > 100
