"""Field paths on real ROS messages."""

import math

from geometry_msgs.msg import Quaternion
import pytest
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu, JointState

from dgf_differentiator.messages.fields import Field, FieldError, list_fields


def test_angles_match_scipy_for_any_norm_and_sign():
    for index, rotation in enumerate(Rotation.random(50, 0)):
        x, y, z, w = (rotation.as_quat() * (1, -0.5, 3)[index % 3]).tolist()
        message = Imu(orientation=Quaternion(x=x, y=y, z=z, w=w))
        angles = [Field(f'orientation.{name}').read(message) for name in ('roll', 'pitch', 'yaw')]
        assert angles == pytest.approx(rotation.as_euler('xyz'))


def test_an_all_zero_quaternion_is_no_angle():
    assert math.isnan(Field('yaw').read(Quaternion(w=0.0)))


@pytest.mark.parametrize(
    ('path', 'value'),
    [('position[1]', 2), ('position["1"]', 1), ('position[left/wheel.x]', 2), ('effort[0]', None)],
)
def test_indices_and_names(path, value):
    assert Field(path).read(JointState(name=['1', 'left/wheel.x'], position=[1.0, 2.0])) == value


@pytest.mark.parametrize(
    'path',
    [
        'orientation',
        'header.frame_id',
        'header.frame_id[0]',
        'orientation_covariance',
        'orientation_covariance[name]',
        'angular_velocity.yaw',
        'orientation.x[0]',
        'get_fields_and_field_types',
    ],
)
def test_what_is_no_number_lists_what_is(path):
    with pytest.raises(FieldError, match=r'orientation\.yaw, orientation_covariance\[0\.\.8\]'):
        Field(path).read(Imu())


def test_every_listed_field_can_be_read():
    paths = [path.replace('0..', '') for path in list_fields(Imu())]
    assert [Field(path).read(Imu()) for path in paths] == [0, 0, 0, 1] + [0] * 12
