"""The settings that only a whole message has: a pose, or every joint."""

from dataclasses import dataclass, replace

from dgf_differentiator.settings.signal import Settings
from dgf_differentiator.settings.spec import check_all, setting


@dataclass(frozen=True)
class Whole:
    """Beside these, each component of a signal takes the signal's `Settings`."""

    angular_L: float | None = setting(
        'Bound on the angular acceleration of a pose, in rad/s^2.', None, limits=(1e-12, 1e12)
    )
    angular_noise: float | str | None = setting(
        'Bound on the error of an attitude about each axis, in rad. Unset: learnt.',
        None,
        choices=('auto',),
        limits=(0.0, 1e12),
    )
    frame: str = setting(
        "The axes of a pose's twist.", 'body', choices=('body', 'world'), live=False
    )
    child_frame_id: str | None = setting(
        "The moving body's frame. Unset: the message's, or else the signal's name.",
        None,
        live=False,
    )
    only: tuple[str, ...] = setting(
        'The joints to read with position[*]. Unset: all that appear.', (), kind=tuple, live=False
    )
    angular_max_speed: float | None = setting(
        'The largest angular speed of a pose, in rad/s. Unset: learnt.', None, limits=(1e-15, 1e30)
    )

    def __post_init__(self) -> None:
        check_all(self)


def angular_settings(linear: Settings, whole: Whole) -> Settings:
    """Return the settings of an axis of rotation. What is in the position's unit is left out."""
    L = whole.angular_L or linear.L
    noise, gamma = whole.angular_noise, linear.gamma
    if gamma and L != linear.L:
        gamma = gamma * L / linear.L if linear.L else None
    return replace(
        linear,
        L=L,
        gamma=gamma,
        noise='auto' if noise is None and linear.noise is not None else noise,
        wrap=None,
        valid_min=None,
        valid_max=None,
        scale=1.0,
        jerk=None,
        max_speed=whole.angular_max_speed,
    )
