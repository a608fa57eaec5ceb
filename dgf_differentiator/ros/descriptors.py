"""Settings, described to ROS."""

from rcl_interfaces.msg import ParameterDescriptor

from dgf_differentiator.settings.spec import Spec


def descriptor(spec: Spec, note: str = '') -> ParameterDescriptor:
    """Describe a setting to ROS. The type is left open, so that 50 works as 50.0 does."""
    return ParameterDescriptor(
        description=spec.description + note,
        additional_constraints=spec.accepts,
        read_only=not spec.live,
        dynamic_typing=True,
    )
