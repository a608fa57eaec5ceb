# Single numbers; see also arm.yaml and mocap.yaml. `dgf identify` writes such a file from a
# recording of your robot. Every setting, with its range and default, is in docs/node.md.
/**:                 # applies under any node name and namespace
  ros__parameters:
    rate: 100.0      # Hz. How often derivatives are published; every sample is used regardless.

    # A setting given here is the default of every signal.
    L: 20.0          # units/s^2. The largest acceleration. Too small drops ready; too large is noisier.
    T: 0.5           # s. Ready rises after this much unbroken data. Ten samples or more.

    signals:         # a map from a name of your choice to that signal's settings
      height:        # publishes ~/height/derivative and ~/height/ready
        topic: height            # any std_msgs number; the type is discovered

      elbow:
        topic: /joint_states
        field: "position[elbow_joint]"   # by name, whatever the order in the message
        L: 15.0
        noise: 0.0016            # units. The largest measurement error. Enables ~/elbow/error_bound
                                 # and drops ready when the data contradict L or noise.
        max_error: 1.5           # units/s. Ready also needs the error bound to be at most this.
        smoothing: true          # a quieter derivative, inside the same guarantee

      yaw:
        topic: /odom
        field: pose.pose.orientation.yaw   # from the quaternion; no spike at +-pi
        timeout: 0.3             # s. Silence for this long drops ready.
