import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from flatdisk.errors import InputError
from flatdisk.mechanics.tensor import Tensor, as_matrix
from flatdisk.scenario.loading import changed, load_scenario, scenario_text
from flatdisk.scenario.urdf import robot_description
from flatdisk.scenario.user_urdf import sensor_pose

URDF = """<?xml version="1.0" encoding="UTF-8"?>
<robot name="mine">
  <link name="world"/>
  <joint name="free" type="floating"><parent link="world"/><child link="hub"/></joint>
  <link name="hub"><inertial>
    <origin xyz="0.002 0 0" rpy="0.3 0.02 -0.03"/><mass value="0.8"/>
    <inertia ixx="0.0130" iyy="0.0071" izz="0.0066" ixy="0.0001" ixz="0" iyz="-0.0002"/>
  </inertial></link>
  <link name="battery"><inertial>
    <origin xyz="0 0.01 0" rpy="0 0.5 0"/><mass value="0.1"/>
    <inertia ixx="1e-4" iyy="2e-5" izz="1.1e-4" ixy="0" ixz="0" iyz="0"/>
  </inertial></link>
  <joint name="strap" type="fixed">
    <parent link="hub"/><child link="battery"/><origin xyz="0.01 0.03 0" rpy="1 0 0.4"/>
  </joint>
  <link name="imu_link"/>
  <joint name="tape" type="fixed">
    <parent link="battery"/><child link="imu_link"/><origin xyz="0 0 0.02" rpy="0 0.2 0"/>
  </joint>
  <link name="weight"><inertial>
    <mass value="0.08"/><inertia ixx="1e-5" iyy="1e-5" izz="1e-5" ixy="0" ixz="0" iyz="0"/>
  </inertial></link>
  <joint name="rail" type="prismatic">
    <parent link="hub"/><child link="weight"/><origin xyz="0 0.05 0"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="0.1" effort="1" velocity="1"/>
  </joint>
</robot>
"""


def loaded(folder, text=URDF, encoding="utf-8", more=""):
    (folder / "mine.urdf").write_text(text, encoding)
    (folder / "mine.yaml").write_text(f"base: wheel\nbody.urdf: mine.urdf\n{more}")
    return load_scenario(folder / "mine.yaml")


def frame_of(scenario):
    return as_matrix(Tensor(scenario.body.frame_inertia, scenario.body.frame_products))


def test_the_frame_is_what_mujoco_makes_of_the_fixed_links(tmp_path):
    mujoco = pytest.importorskip("mujoco", reason="mujoco is absent: install the extra 'mujoco'")
    without_slider = URDF[: URDF.index('<link name="weight"')] + "</robot>"
    spec = mujoco.MjSpec.from_string(without_slider)
    spec.compiler.fusestatic = False
    model = spec.compile()
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    hub, scenario = model.body("hub").id, loaded(tmp_path)
    xx, yy, zz, xy, xz, yz = data.crb[hub, :6]
    assert frame_of(scenario) == pytest.approx(
        as_matrix(Tensor((xx, yy, zz), (xy, xz, yz))), abs=1e-9
    )
    assert scenario.body.mass == pytest.approx(0.9)
    imu = data.body("imu_link")
    assert scenario.imu.offset == pytest.approx(imu.xpos - data.subtree_com[hub])
    assert Rotation.from_euler("xyz", scenario.imu.mounting).as_matrix().ravel() == pytest.approx(
        imu.xmat
    )


def test_our_own_urdf_gives_back_its_frame_but_for_the_sliders_shares(tmp_path):
    ours = load_scenario("hand_built")
    again = loaded(tmp_path, robot_description(ours))
    assert frame_of(again) == pytest.approx(0.996 * frame_of(ours), rel=1e-6)
    assert again.imu.offset == pytest.approx(np.subtract(ours.imu.offset, ours.body.centre))
    assert again.imu.mounting == pytest.approx(ours.imu.mounting)


def test_a_stored_scenario_opens_without_the_urdf_and_given_values_win(tmp_path):
    scenario = loaded(tmp_path, more="imu.offset: [0, 0, 0.01]")
    assert scenario.imu.offset == (0, 0, 0.01)
    other = changed(load_scenario("wheel"), {"body.urdf": tmp_path / "mine.urdf"})
    assert other.body == scenario.body
    (tmp_path / "mine.urdf").unlink()
    (tmp_path / "stored.yaml").write_text(scenario_text(scenario))
    assert load_scenario(tmp_path / "stored.yaml") == scenario


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (URDF, "utf-16"),
        ("\n\n" + URDF.replace("\n", "\r\n"), "utf-8-sig"),
        (URDF.replace("mine", "Räder"), "cp1252"),
        (URDF.replace('"0.', '"0,').replace(" 0.", " 0,"), "utf-8"),
        (URDF.replace("0.01 0.03 0", "0.01, 0.03, 0").replace("1 0 0.4", "1,0,0.4"), "utf-8"),
        (URDF.replace("<robot ", '<robot xmlns="http://www.ros.org" '), "utf-8"),
    ],
    ids=["utf-16", "windows", "code page", "decimal commas", "commas between", "namespace"],
)
def test_it_does_not_matter_how_the_file_was_saved(tmp_path, text, encoding):
    assert loaded(tmp_path, text, encoding) == loaded(tmp_path)


def test_a_link_that_can_turn_counts_with_a_warning(tmp_path, capsys):
    turning = loaded(tmp_path, URDF.replace('"strap" type="fixed"', '"strap" type="continuous"'))
    assert "battery" in capsys.readouterr().err
    assert turning.body == loaded(tmp_path).body


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<robot><link name="a"/></robot>', "no link of the frame has an inertia"),
        (URDF.replace("0.0130", "0.130"), "triangle inequality"),
        (URDF.replace('ixx="0.0130"', ""), "link hub: its <inertia> has no ixx"),
        (URDF.replace('"0.8"', '"heavy"'), 'link hub: value="heavy" is not a number'),
        (URDF.replace('"0.8"', '"${mass}"'), "expand it first"),
        (URDF.replace("</robot>", "<xacro:arg/></robot>"), "expand it first"),
        (URDF.replace('child link="battery"', 'child link="cell"'), "strap: there is no link"),
        (URDF.replace("</robot>", '<link name="loose"/></robot>'), "one tree"),
        (URDF[:300], "not XML"),
        ("<sdf/>", "no URDF"),
        ('<!DOCTYPE r [<!ENTITY a "b">]><robot/>', "entities"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_urdf_gets_one_message_with_its_name_and_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"body.urdf = mine.urdf: .*{cause}"):
        loaded(tmp_path, text)


def test_a_missing_file_or_a_second_frame_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        load_scenario("wheel", {"body.urdf": tmp_path / "absent.urdf"})
    with pytest.raises(InputError, match="leave out body"):
        loaded(tmp_path, more="body.frame_inertia: [2, 1, 1]")


def test_a_sensor_s_pose_needs_no_inertia_but_a_fixed_link():
    offset, mounting = sensor_pose(URDF.replace("inertial>", "other>"), "battery")
    assert (*offset, *mounting) == pytest.approx((0.01, 0.03, 0, 1, 0, 0.4))
    assert sensor_pose(URDF, "absent") is None
    with pytest.raises(InputError, match="weight is not fixed"):
        sensor_pose(URDF, "weight")
