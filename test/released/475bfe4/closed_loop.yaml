# Every node of closed_loop.launch.py. docs/guides/closed-loop.md goes through it.

/**/dgf_differentiator:
  ros__parameters:
    L: 100.0           # rad/s^2. The mock arm reaches 1 rad/s in one cycle of 10 ms.
    T: 0.5             # s
    smoothing: true
    repeats: rest      # The fallback stops the arm at once, which is no frozen sensor.
    rate: 200.0        # Hz. Above the manager's, so that the feedback is fresh.
    signals:
      arm:
        topic: joint_states
        field: "position[*]"
        only: [shoulder, elbow]   # the same order as dof_names

/**/ready_gate:
  ros__parameters:
    topics: [dgf_differentiator/ready]
    controllers: [arm_pid]
    fallback_controllers: [arm_stop]
    zero_fallbacks: [arm_stop]
    silence_timeout: 0.3          # s. How long the arm goes on if the node is killed.

/**/controller_manager:
  ros__parameters:
    update_rate: 100
    joint_state_broadcaster:
      type: joint_state_broadcaster/JointStateBroadcaster
    arm_pid:
      type: pid_controller/PidController
    arm_stop:
      type: forward_command_controller/ForwardCommandController

/**/arm_pid:
  ros__parameters:
    dof_names: [shoulder, elbow]
    command_interface: velocity
    reference_and_state_interfaces: [position, velocity]
    use_external_measured_states: true
    enable_feedforward: true      # Jazzy needs this for feedforward_gain
    gains:
      shoulder: {p: 4.0, d: 0.2, feedforward_gain: 1.0, u_clamp_max: 1.0, u_clamp_min: -1.0}
      elbow: {p: 4.0, d: 0.2, feedforward_gain: 1.0, u_clamp_max: 1.0, u_clamp_min: -1.0}

/**/arm_stop:
  ros__parameters:
    joints: [shoulder, elbow]
    interface_name: velocity
