"""The parameters of `ready_gate`."""

from dataclasses import dataclass

from dgf_differentiator.errors import SettingError
from dgf_differentiator.settings.spec import check_all, setting


@dataclass(frozen=True)
class GateSettings:
    """What the gate listens to, and what it does."""

    topics: tuple[str, ...] = setting(
        'Ready topics. All of them must be true.', ('ready',), kind=tuple, live=False
    )
    silence_timeout: float = setting(
        'Seconds without a message before a topic counts as not ready.',
        0.5,
        limits=(0.1, 3600.0),
        live=False,
    )
    wait_timeout: float = setting(
        'Exit with 1 if not yet ready after this many seconds. 0 waits for ever.',
        0.0,
        limits=(0.0, 1e9),
        live=False,
    )
    controllers: tuple[str, ...] = setting(
        'Controllers to activate when ready. With none, the gate exits 0 when ready.',
        (),
        kind=tuple,
        live=False,
    )
    fallback_controllers: tuple[str, ...] = setting(
        'Controllers to activate when ready is lost.', (), kind=tuple, live=False
    )
    deactivate_on_loss: bool = setting(
        'Deactivate the controllers when ready falls or goes silent.', True, kind=bool, live=False
    )
    reactivate: bool = setting(
        'Activate the controllers again when ready returns after a loss.',
        False,
        kind=bool,
        live=False,
    )
    controller_manager: str = setting(
        'Name of the controller manager node.', 'controller_manager', live=False
    )
    switch_timeout: float = setting(
        'Seconds to wait for the controller manager to answer.',
        2.0,
        limits=(0.1, 3600.0),
        live=False,
    )
    resume_timeout: float = setting(
        'Seconds of sim time that ready may take to return after a pause.',
        0.25,
        limits=(0.0, 3600.0),
        live=False,
    )
    zero_fallbacks: tuple[str, ...] = setting(
        'Fallbacks that are sent zeros on NAME/commands when the gate activates them.',
        (),
        kind=tuple,
        live=False,
    )

    def __post_init__(self) -> None:
        check_all(self)
        if not self.topics:
            raise SettingError('topics is empty, but must name at least one ready topic.')
        if both := set(self.controllers) & set(self.fallback_controllers):
            raise SettingError(
                f'{", ".join(sorted(both))} is in both controllers and fallback_controllers. '
                'Remove it from one.'
            )
        if self.fallback_controllers and not (self.controllers and self.deactivate_on_loss):
            raise SettingError(
                'fallback_controllers is set, but would never be used. '
                'Set controllers, and leave deactivate_on_loss true.'
            )
        if extra := set(self.zero_fallbacks) - set(self.fallback_controllers):
            raise SettingError(
                f'{", ".join(sorted(extra))} is in zero_fallbacks, but would never be activated. '
                'Add it to fallback_controllers.'
            )
