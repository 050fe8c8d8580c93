import shlex

import pytest

from flatdisk.errors import InputError
from flatdisk.recording.campaign_reader import is_campaign_file, read_rows
from flatdisk.recording.campaign_rows import Row, header, replay_command, row_lines

DRAWN = {"imu.bias": ("0.5", "-1e-05", "2.0"), "imu.noise": "0.25"}
ROWS = [
    Row(0, "hold", "hold", "+x", 0.1, -2.5, 1e-9, 2**47, 1.5, 0.25, 3.0, 1.0, 1, "", DRAWN),
    Row(1, "hold", "hold", "-z", 1.0, 2.0, 3.0, 7, None, None, None, None, 0, "it broke", DRAWN),
]
TEXT = header(DRAWN) + row_lines(ROWS)
HEAD, BODY = TEXT.split("\n", 1)


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode(),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace(",", "\t").encode("utf-16"),
        (HEAD.replace(",", ";") + "\n" + BODY.replace(",", ";").replace(".", ",")).encode(),
        ("My results\n\n" + TEXT + ",,,\n").encode(),
        TEXT.replace(",,,,,", ",NA,NA,NA,NA,").replace("-1e", "−1e").encode(),
        TEXT.rstrip().encode(),
        (TEXT + "2,hold,hold,+x,0.").encode(),
    ],
    ids=["clean", "windows", "utf-16", "decimal comma", "title", "NA", "open", "cut off"],
)
def test_rows_read_back_however_the_file_was_saved(tmp_path, saved):
    path = tmp_path / "rows.csv"
    path.write_bytes(saved)
    assert is_campaign_file(path)
    assert list(read_rows(path)) == ROWS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("run,case,verdict,format\n0,hold,good,2\n", "format 2, from a later flatdisk"),
        (TEXT.replace("-2.5", "oops"), "line 2: wy0 is 'oops'"),
        (TEXT + "2,hold\n", "line 4: it has 2 of"),
        (TEXT.replace("final_angle", "angle"), "lacks the column final_angle"),
    ],
)
def test_a_damaged_or_later_file_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "rows.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        list(read_rows(tmp_path / "rows.csv"))


def test_other_files_are_not_taken_for_a_campaigns(tmp_path):
    (tmp_path / "run.csv").write_text("t,qw,qx,qy,qz,wx,wy,wz,I1,I2,I3,mode\n")
    assert not any(is_campaign_file(tmp_path / name) for name in ("run.csv", "absent", "."))


def test_a_replay_command_keeps_a_users_text_as_one_word():
    source, formula = "my disk's $HOME; x.yaml", "w2^2 * (1 + `w3`)"
    words = shlex.split(replay_command(ROWS[0], source, {"control.objectives.mine": formula}))
    assert words[2] == source
    assert f"control.objectives.mine={formula}" in words
