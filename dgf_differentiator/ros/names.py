"""Topic and type names from users, checked before ROS sees them."""

import importlib

from rclpy.exceptions import NameValidationException
from rclpy.expand_topic_name import expand_topic_name
from rclpy.node import Node
from rclpy.validate_full_topic_name import validate_full_topic_name
from rclpy.validate_topic_name import validate_topic_name

from dgf_differentiator.errors import InputError, SettingError


def resolve(node: Node, setting: str, name: str) -> str:
    """Return the full, remapped form of a topic or service name, or raise `SettingError`."""
    try:
        validate_topic_name(name)
        validate_full_topic_name(expand_topic_name(name, node.get_name(), node.get_namespace()))
        return node.resolve_topic_name(name)
    except (NameValidationException, ValueError, RuntimeError):
        raise SettingError(
            f'{setting} is {name!r}, which is not a valid ROS name. Use letters, digits, '
            'underscores and single slashes, with no part starting with a digit.'
        ) from None


def message_class(type_name: str) -> type:
    """Return the class for a name such as std_msgs/msg/Float64, or raise `InputError`."""
    package, *_, name = type_name.split('/')
    try:
        found = getattr(importlib.import_module(f'{package}.msg'), name)
        found.get_fields_and_field_types()
    except (ImportError, AttributeError, ValueError, TypeError):
        raise InputError(
            f'the message type {type_name} is not installed. '
            f"Check its name, or install '{package}' and source it before starting the node."
        ) from None
    return found
