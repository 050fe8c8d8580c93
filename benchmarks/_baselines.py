"""What the closed loop's speed is measured against: MuJoCo, and the slides' scheme in numpy."""

import time

import mujoco
import numpy as np

from flatdisk.mechanics.body import rest_inertia
from flatdisk.scenario.settings import true_body

_SLIDER_AXES = ("0 1 0", "0 -1 0", "0 0 1", "0 0 -1")


def cpu_seconds(function):
    began = time.thread_time()
    function()
    return time.thread_time() - began


def mujoco_stepper(scenario):
    """A function that takes RK4 steps of the frame and its four sliders, held by position servos.

    All steps are taken in one call, with no law and no contacts, which favours MuJoCo.
    """
    body = scenario.body
    sliders = "".join(
        f'<body><joint name="slider{index}" type="slide" axis="{axis}"/>'
        f'<inertial pos="0 0 0" mass="{body.slider_mass}" diaginertia="1e-9 1e-9 1e-9"/></body>'
        for index, axis in enumerate(_SLIDER_AXES)
    )
    servos = "".join(f'<position joint="slider{index}" kp="1e5" kv="1e3"/>' for index in range(4))
    moments = " ".join(map(str, body.frame_inertia))
    model = mujoco.MjModel.from_xml_string(
        f"""<mujoco>
          <option timestep="{scenario.period}" integrator="RK4" gravity="0 0 0"/>
          <worldbody><body>
            <freejoint/><inertial pos="0 0 0" mass="8" diaginertia="{moments}"/>{sliders}
          </body></worldbody>
          <actuator>{servos}</actuator>
        </mujoco>"""
    )
    data = mujoco.MjData(model)
    data.qpos[7:] = data.ctrl[:] = body.rest
    data.qvel[3:6] = scenario.start.rate
    return lambda steps: mujoco.mj_step(model, data, steps)


def numpy_stepper(scenario):
    """A function that takes steps of the slides' rule: midpoint for ω, and R·exp(dt ω). No law."""
    inertia, dt = np.array(rest_inertia(true_body(scenario))), scenario.period

    def hat(w):
        return np.array([[0.0, -w[2], w[1]], [w[2], 0.0, -w[0]], [-w[1], w[0], 0.0]])

    def exponential(turn):
        """By Rodrigues' formula: scipy's expm would measure its BLAS threads."""
        angle = np.linalg.norm(turn)
        axis = hat(turn / angle)
        return np.eye(3) + np.sin(angle) * axis + (1.0 - np.cos(angle)) * axis @ axis

    def slope(rate):
        return -(hat(rate) @ (inertia * rate)) / inertia

    def fly(steps):
        rotation, rate = np.eye(3), np.array(scenario.start.rate)
        for _ in range(steps):
            rotation = rotation @ exponential(dt * rate)
            rate = rate + dt * slope(rate + 0.5 * dt * slope(rate))

    return fly


def verdict(value, target, at_least=True):
    met = value >= target if at_least else value <= target
    bound = "at least" if at_least else "at most"
    return f"(target: {bound} {target:g}, {'met' if met else 'MISSED'})"
