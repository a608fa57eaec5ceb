# A motion-capture pose becomes ~/drone/twist (TwistStamped) and ~/drone/odometry (Odometry).
/**:
  ros__parameters:
    T: 0.5             # s. Both are published once this much unbroken data has come.
    smoothing: true    # Low-noise output. The noise is learnt, and single glitches are skipped.

    signals:
      drone:
        topic: /mocap/pose
        field: pose                # on /tf: "transforms[base_link].transform"
        L: 20.0                    # m/s^2. The largest acceleration along any axis.
        angular_L: 80.0            # rad/s^2. The largest angular acceleration.
        child_frame_id: base_link  # The body's frame, which a PoseStamped does not name.
        frame: body                # The axes of the twist topic; or world. Odometry is always body.

        # Some systems resend the last pose while the body is hidden, which at a low speed looks
        # like standing still. If all six axes always dither, this makes ready fall then:
        # repeats: fault
