"""The `Imu` and `Servos` protocols, and a folder for each device that meets one."""
