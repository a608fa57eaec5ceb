# A whole arm: its JointState comes back on ~/arm/joint_states, with the velocities filled in.
/**:
  ros__parameters:
    L: 15.0            # rad/s^2. The largest acceleration of any joint. Too large costs little.
    T: 0.5             # s. ~/ready rises after this much unbroken data.
    smoothing: true    # Low-noise output. The noise is learnt, and single glitches are skipped.

    signals:
      arm:
        topic: /joint_states
        field: "position[*]"       # every joint, in any order, from any number of publishers

        # Name the joints if ready must wait for all of them, or if some should be left out:
        # only: [shoulder_joint, elbow_joint, wrist_3_joint]

        # A joint can have settings of its own, such as the period of one that wraps:
        # joints:
        #   wrist_3_joint: {L: 40.0, wrap: 6.283185307179586}
