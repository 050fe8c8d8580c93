/**:
  ros__parameters:
    "duration": 0.05
    "seed": 0
    "lockstep": false
    "use_sim_time": false
    "body.frame_inertia": [0.0135, 0.007, 0.007]
    "body.slider_mass": 0.08
    "body.stroke": [0.03, 0.13]
    "body.rest": 0.08
    "body.drag": 0.0
    "body.radius": 0.15
    "start.rate": [2.0, 10.0, 3.0]
    "control.law": "transfer"
    "control.axis": "-z"
    "control.period": 0.005
    "control.max_inertia_rate": .inf
    "control.max_torque": 0.0
    "control.inertia_error": [0.03, -0.03, 0.03]
    "control.inertia_weight": 1.0
    "control.scale_to_body": true
    "control.boundary_layer": 0.0
    "control.require_flight": true
    "control.combination.switch_angle_deg": 5.0
    "control.combination.hysteresis_deg": 10.0
    "control.combination.dwell": 1.0
    "control.combination.stall_time": 8.0
    "control.torque.gain": 1.0
    "control.torque.variant": "full"
    "control.torque.reference_rate": [0.0, 0.0, 0.0]
    "control.torque.reference_amplitude": [0.0, 0.0, 0.0]
    "control.torque.reference_frequency": 0.0
    "control.torque.bound_swing": 0.0
    "control.torque.bound_frequency": 0.0
    "servo.max_speed": 0.3
    "servo.max_acceleration": 5.0
    "servo.timeout": 0.05
    "imu.noise": 0.003
    "imu.bias": [0.0087, -0.006, 0.004]
    "imu.resolution": 0.0010652644360316954
    "imu.range": 34.90552
    "imu.accelerometer_noise": 0.05
    "imu.delay": 0.01
    "imu.offset": [0.01, 0.02, -0.015]
    "imu.mounting": [0.5, 0.2, -0.3]
    "estimator.flight_model": true
    "plant.engine": "builtin"
    "plant.integrator": "munthe_kaas"
    "plant.substeps": 1
    "plant.kick": [0.0, 0.0, 0.0]
    "plant.kick_time": 0.0
    "hardware.enabled": false
    "hardware.imu.port": "/dev/flatdisk-imu"
    "hardware.imu.baud": 115200
    "hardware.imu.replay": ""
    "hardware.imu.replay_gyro_unit": ""
    "hardware.imu.replay_accel_unit": ""
    "hardware.imu.replay_time_unit": ""
    "hardware.servos.port": "/dev/flatdisk-servos"
    "hardware.servos.baud": 1000000
    "hardware.servos.ids": [1.0, 2.0]
    "hardware.servos.zeros": [0.0, 0.0]
    "hardware.servos.signs": [0.0, 0.0]
    "hardware.servos.pinion_radius": 0.03
    "hardware.servos.watchdog": 0.02
    "hardware.servos.jam_time": 0.02
    "hardware.emulator.law": "transfer"
    "hardware.emulator.duration": 30.0
    "hardware.emulator.faults.imu_cable": [0.0, 0.0]
    "hardware.emulator.faults.servo_cable": [0.0, 0.0]
    "hardware.emulator.faults.imu_noise": [0.0, 0.0]
    "hardware.emulator.faults.servo_noise": [0.0, 0.0]
    "hardware.emulator.faults.jam": [0.0, 0.0]
    "hardware.emulator.faults.overload": [0.0, 0.0]
    "hardware.emulator.faults.held": [0.0, 0.0]
    "hardware.emulator.faults.rolling": [0.0, 0.0]
    "hardware.emulator.faults.struck": [0.0, 0.0]
    "campaign.draw.control.axis": "choice(+x, -x, +y, -y, +z, -z)"
    "campaign.draw.control.inertia_error": "choice(-0.03, 0.03)"
    "campaign.draw.imu.bias": "uniform(-0.008727, 0.008727)"
    "campaign.within_deg": 2.0
    "campaign.by": 60.0
    "campaign.either_end": true
