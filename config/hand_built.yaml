# The `wheel` design as a workshop builds it: a crooked frame, and servos that feel their load.
# The pilot is told only the drawing, and learns the rest in flight.
/**:
  ros__parameters:
    base: wheel
    duration: 30.0
    body:
      frame_inertia: [0.01393, 0.00752, 0.00731]
      frame_products: [0.00023, -0.00017, 0.00013]
      centre: [0.002, -0.001, 0.0015]
    told:
      frame_inertia: [0.0135, 0.0070, 0.0070]
    start:
      rate: [1.8, 11.0, 2.6]
    control:
      inertia_error: [0.0, 0.0, 0.0]
    servo:
      motor:
        enabled: true  # a Dynamixel XL330 on a 30 mm pinion
    estimator:
      learn_inertia: true
    campaign:
      by: 25.0
      draw:
        start.rate: momentum(0.1, 0.1)
        body.frame_inertia: crooked(0.15, 0.07, 0.04, 4)
        body.centre: uniform(-0.0023, 0.0023)  # 3 mm for a frame of 1 kg, less with sliders
        control.inertia_error: fixed
        servo.motor.torque_constant: times uniform(0.9, 1.1)
        servo.motor.resistance: times uniform(0.9, 1.2)
        servo.motor.coulomb: times uniform(0.7, 1.5)
        servo.motor.backlash: uniform(0, 0.0003)
