import pytest
from support.logs import is_the_recording, write_bag

from flatdisk.errors import InputError
from flatdisk.recording.logs import Hints, read_log


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_a_bag_is_read_from_its_folder_or_from_any_of_its_files(tmp_path, storage):
    folder = write_bag(tmp_path / "bag", {"/imu": 1.0}, storage)
    assert all(is_the_recording(read_log(path)) for path in (folder, *folder.iterdir()))


def test_the_raw_topic_is_preferred_and_a_note_says_so(tmp_path):
    log = read_log(write_bag(tmp_path / "bag", {"/a/imu/data": 2.0, "/a/imu/data_raw": 1.0}))
    assert is_the_recording(log)
    assert "/a/imu/data_raw" in log.notes[0]


def test_between_two_imus_the_user_chooses(tmp_path):
    folder = write_bag(tmp_path / "bag", {"/left": 2.0, "/right": 1.0})
    with pytest.raises(InputError, match="--topic: /left, /right"):
        read_log(folder)
    assert is_the_recording(read_log(folder, Hints(topic="right")))


def test_a_bag_that_was_never_closed_is_read_as_far_as_it_goes(tmp_path):
    folder = write_bag(tmp_path / "bag", {"/imu": 1.0})
    (folder / "metadata.yaml").unlink()
    (file,) = folder.iterdir()
    file.write_bytes(file.read_bytes()[:-100])
    log = read_log(folder)
    assert is_the_recording(log)
    assert "cut short" in log.notes[0]


def test_a_file_that_is_no_bag_is_refused(tmp_path):
    (tmp_path / "notes.mcap").write_text("to do")
    with pytest.raises(InputError, match="cannot be read"):
        read_log(tmp_path / "notes.mcap")
