# The wheel on serial devices: see docs/hardware.md. Nothing moves until a law is asked for.
# The pilot is told `body`, and learns in flight how the real frame differs.
/**:
  ros__parameters:
    base: wheel
    duration: .inf
    control:
      law: hold
      inertia_error: [0.0, 0.0, 0.0]
    estimator:
      learn_inertia: true
    hardware:
      enabled: true
      imu:
        device: witmotion
        port: /dev/flatdisk-imu
      servos:
        device: dynamixel
        port: /dev/flatdisk-servos
        ids: [1, 2]  # the pair on y, the pair on z
        pinion_radius: 0.03
        margin: 0.005
        dynamixel:  # with the factory's 1200 and 500, the emulated servo rings after each stop
          p_gain: 500
          d_gain: 3000
        # `flatdisk doctor wheel_hardware --calibrate` finds these two.
        zeros: [0, 0]
        signs: [0, 0]
