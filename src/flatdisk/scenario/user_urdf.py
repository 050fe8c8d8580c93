"""The frame and the IMU's pose, from a user's URDF.

The body axes are those of `base_link`, or else of the root link. Sliders, which are what hangs on
a prismatic joint, are left out. The body's origin is the centre of mass of the rest.
"""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from transforms3d.euler import euler2mat, mat2euler
from transforms3d.quaternions import quat2mat

from flatdisk.errors import InputError, warn
from flatdisk.mechanics.inertia import Part, assemble, principal_axes, rounding_excess
from flatdisk.mechanics.tensor import from_matrix
from flatdisk.mechanics.vectors import Floats, Vector, vector
from flatdisk.scenario import names
from flatdisk.text import encoding_of

MAX_BYTES = 2**24
_TURNING, _FREE = ("revolute", "continuous"), ("prismatic", "floating", "planar")
_ELEMENTS = ("ixx", "ixy", "ixz", "ixy", "iyy", "iyz", "ixz", "iyz", "izz")
_XACRO = "it is a xacro file, which can run code: expand it first, with `xacro FILE > FILE.urdf`"


class _Placed(NamedTuple):
    link: Element
    pose: Floats  # 4 by 4, from the link's frame to the body's
    fixed: bool  # whether no joint on the way can turn


def with_urdf(parameters: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """These parameters with numbers in place of `body.urdf`, so that nothing needs the file later.

    A mass or an IMU pose that stands beside `body.urdf` wins over the file's.
    """
    given = dict(parameters)
    if not (source := str(given.pop("body.urdf", None) or "").strip()):
        return given
    with _about(f"body.urdf = {source[:200]}"):
        if both := {"body.frame_inertia", "body.frame_products"} & given.keys():
            raise InputError(f"it gives the frame, so leave out {min(both)}")
        links = _body_links(_parse(_read(folder / Path(source).expanduser())))
        if not (frame := _merged(links)):
            raise InputError("no link of the frame has an inertia: give it an <inertial> element")
        moments, products = from_matrix(frame.tensor)
        principal_axes(frame.tensor + rounding_excess(moments, products) * np.eye(3))
    if turning := [name for name, placed in links.items() if not placed.fixed]:
        warn(f"body.urdf: {', '.join(turning)} can turn, and counts as fixed at its zero position")
    found = {"body.frame_inertia": [*moments], "body.frame_products": [*products]}
    if names.IMU in links and links[names.IMU].fixed:
        offset, mounting = _sensor(links[names.IMU], frame)
        found |= {"imu.offset": [*offset], "imu.mounting": [*mounting]}
    return {**found, "body.mass": frame.mass, **given}


def sensor_pose(urdf: str, link: str) -> tuple[Vector, Vector] | None:
    """A link's `imu.offset` and `imu.mounting`, from a URDF's text; None if it has no such link."""
    with _about("the URDF"):
        robot = _parse(urdf)
        if link not in {element.get("name") for element in robot.iterfind("link")}:
            return None
        links = _body_links(robot)
        if link not in links or not links[link].fixed:
            raise InputError(f"its link {link} is not fixed to the body")
        return _sensor(links[link], _merged(links))


def _sensor(placed: _Placed, frame: Part | None) -> tuple[Vector, Vector]:
    offset = placed.pose[:3, 3] - (frame.centre if frame else 0.0)
    return vector(offset), vector(angle + 0.0 for angle in mat2euler(placed.pose))


def _read(path: Path) -> str:
    try:
        if path.exists() and not (path.is_file() and path.stat().st_size <= MAX_BYTES):
            raise InputError(f"it must be a file of at most {MAX_BYTES // 2**20} MiB")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return data.decode(encoding_of(data), "replace")


def _parse(text: str) -> Element:
    if "<!ENTITY" in text:
        raise InputError("it declares XML entities, which a URDF has no use for")
    try:  # The declaration may name another encoding than the text was last saved in.
        robot = ElementTree.fromstring(
            re.sub(r"<\?xml\s[^>]*>", "", text.strip("\ufeff\0\x1a\r\n"))
        )
    except ElementTree.ParseError as error:
        raise InputError(_XACRO if "<xacro:" in text else f"it is not XML: {error}") from None
    for element in robot.iter():
        space, _, element.tag = element.tag.rpartition("}")
        if "xacro" in space:
            raise InputError(_XACRO)
    if robot.tag != "robot":
        raise InputError(f"it is no URDF: it begins with <{robot.tag[:40]}>, and not with <robot>")
    return robot


def _body_links(robot: Element) -> dict[str, _Placed]:
    """By name, every link that moves with the body."""
    links = {link.get("name", ""): link for link in robot.iterfind("link")}
    if not links or len(links) < len(robot.findall("link")):
        raise InputError("two links have the same name" if links else "it has no link")
    ways: dict[str, list[tuple[str, Floats, bool]]] = {name: [] for name in links}
    parents: dict[str, tuple[str, str]] = {}
    for joint in robot.iterfind("joint"):
        with _about(f"joint {joint.get('name')}"):
            parent, child = (_child(joint, end).get("link", "") for end in ("parent", "child"))
            kind, pose = joint.get("type", "").strip().lower(), _origin(joint)
            if missing := {parent, child} - links.keys():
                raise InputError(f"there is no link {min(missing)!r}")
            if kind not in ("fixed", *_TURNING, *_FREE):
                raise InputError(f"there is no type {kind!r}")
            if child in parents:
                raise InputError(f"link {child} already has a parent")
        parents[child] = parent, kind
        if kind not in _FREE:
            ways[parent].append((child, pose, kind == "fixed"))
            ways[child].append((parent, np.linalg.inv(pose).astype(float), kind == "fixed"))
    if len(roots := [name for name in links if name not in parents]) != 1:
        raise InputError(f"its links must form one tree, and {len(roots)} of them have no parent")
    afloat = [name for name, joint in parents.items() if joint == (roots[0], "floating")]
    body = names.BODY if names.BODY in links else (afloat or roots)[0]
    placed, waiting = {body: _Placed(links[body], np.eye(4), True)}, [body]
    for name in waiting:
        for other, pose, fixed in ways[name]:
            if other not in placed:
                here = placed[name]
                placed[other] = _Placed(links[other], here.pose @ pose, here.fixed and fixed)
                waiting.append(other)
    return placed


def _merged(links: Mapping[str, _Placed]) -> Part | None:
    parts = []
    for name, placed in links.items():
        for inertial in placed.link.iterfind("inertial"):
            with _about(f"link {name}"):
                (mass,) = _numbers(_child(inertial, "mass"), "value", 1)
                if mass < 0.0:
                    raise InputError("its mass is negative")
                if mass:
                    pose, inertia = placed.pose @ _origin(inertial), _child(inertial, "inertia")
                    own = [
                        _numbers(inertia, e, 1, "0" if e[1] != e[2] else None) for e in _ELEMENTS
                    ]
                    tensor = pose[:3, :3] @ np.reshape(own, (3, 3)) @ pose[:3, :3].T
                    parts.append(Part(mass, pose[:3, 3], 0.5 * (tensor + tensor.T)))
    return assemble(parts) if parts else None


def _origin(element: Element) -> Floats:
    pose, origin = np.eye(4), element.find("origin")
    if origin is not None:
        pose[:3, 3] = _numbers(origin, "xyz", 3, "0 0 0")
        pose[:3, :3] = euler2mat(*_numbers(origin, "rpy", 3, "0 0 0"))
        if "quat_xyzw" in origin.attrib:
            pose[:3, :3] = quat2mat(np.roll(_numbers(origin, "quat_xyzw", 4), 1))
    return pose


def _child(element: Element, tag: str) -> Element:
    if (found := element.find(tag)) is None:
        raise InputError(f"its <{element.tag}> has no <{tag}>")
    return found


def _numbers(element: Element, name: str, count: int, usual: str | None = None) -> list[float]:
    """CAD exporters write decimal commas in some languages, and people put commas between."""
    if (text := element.get(name, usual)) is None:
        raise InputError(f"its <{element.tag}> has no {name}")
    words = [word.strip(",").replace(",", ".") for word in text.split()]
    try:
        words = words if len(words) == count else text.split(",")
        found = [float(word.replace("−", "-")) for word in words]
    except ValueError:
        found = []
    if len(found) != count or not all(math.isfinite(x) and abs(x) < 1e12 for x in found):
        wanted = "a number" if count == 1 else f"{count} numbers"
        raise InputError(_XACRO if "$" in text else f'{name}="{text[:60]}" is not {wanted}')
    return found


@contextmanager
def _about(subject: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None
