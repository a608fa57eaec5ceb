"""/diagnostics (REP 107) and the log: why each signal is, or is not, ready."""

import math

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from dgf_differentiator.compiled import HOW_TO_COMPILE, KERNEL, WHY_PLAIN
from dgf_differentiator.kernel.cause import Cause
from dgf_differentiator.live import LiveSignal
from dgf_differentiator.messages.fields import abridge
from dgf_differentiator.messages.shapes import Shape
from dgf_differentiator.ros.internals import quiet_publisher
from dgf_differentiator.ros.node.inputs import Input

_LOG_INTERVAL = 5.0  # per signal, however fast its state flips
_OVERLOAD_SHOWN = 2.0 * _LOG_INTERVAL  # seconds; long enough to reach the log
_COMPILE = (
    f'the node is overloaded, and its kernel is {KERNEL}. The compiled one is over ten times as '
    f'fast: {HOW_TO_COMPILE}'
)
_EXPECTED = Cause.STARTED, Cause.RETUNED, Cause.RESET


def tuning_summary(signal: LiveSignal) -> str:
    """Return a signal's settings and gains, for the log."""
    settings, gains = signal.estimator.settings, signal.estimator.gains
    return (
        f'{signal.name}: L={settings.L:g} T={settings.T:g} dgf={settings.dgf} -> '
        f'k1={gains.k1:.6g} k2={gains.k2:.6g} k3={gains.k3:.6g}'
    )


class Diagnostics:
    """Reports once per call: ERROR for bad configuration, WARN for bad or missing data."""

    def __init__(self, node: Node, inputs: list[Input], now: float) -> None:
        """Advertise /diagnostics."""
        self._node = node
        self._inputs = inputs
        self._publisher = quiet_publisher(node, DiagnosticArray, '/diagnostics', 10)
        self._reported_at = now
        self._accepted: dict[str, int] = {}
        self._logged: dict[str, tuple[str, float]] = {}
        self._warned_of_zero_stamps: set[str] = set()

    def report(self, now: float, clock_note: str) -> None:
        """Log what has changed, and publish every signal's status if anyone listens."""
        elapsed, self._reported_at = now - self._reported_at, now
        wanted = self._publisher.get_subscription_count() > 0
        statuses = []
        news: dict[str, list[LiveSignal]] = {}
        for source in self._inputs:
            self._warn_of_zero_stamps(source)
            for signal in source.signals:
                text = signal.why_not_ready() or 'ready'
                if not (signal.ready or signal.problem or source.publishers):
                    text += f'; no publisher on {source.topic}'
                hints = [] if signal.problem else signal.hints()
                if WHY_PLAIN and now - source.overloaded_at < _OVERLOAD_SHOWN:
                    hints.append(_COMPILE)
                text = '; '.join([text, *hints])
                if self._is_news(signal, text, now):
                    news.setdefault(text, []).append(signal)
                if not signal.ready and not signal.problem and clock_note:
                    text += f'; {clock_note}'
                accepted = max((c.estimator.counts.accepted for c in signal.channels), default=0)
                rate = (accepted - self._accepted.get(signal.name, 0)) / elapsed
                self._accepted[signal.name] = accepted
                if wanted:
                    statuses.append(self._status(signal, source, text, rate, not hints))
        for text, signals in news.items():
            self._log(text, signals)
        if wanted:
            message = DiagnosticArray(status=statuses)
            message.header.stamp = self._node.get_clock().now().to_msg()
            self._publisher.publish(message)

    def _status(
        self, signal: LiveSignal, source: Input, text: str, rate: float, sound: bool
    ) -> DiagnosticStatus:
        estimator = signal.estimator
        values = {
            'ready': signal.ready,
            'kernel': KERNEL,
            'topic': source.topic,
            'field': signal.source.field,
            'publishers': source.publishers,
            'L': estimator.settings.L,
            'T': estimator.settings.T,
            **estimator.gains._asdict(),
            'input_rate': f'{rate:.1f}',
            **estimator.counts._asdict(),
            'outliers': estimator.outliers,
            'noise': f'{estimator.noise:.3g}',
            'L_in_use': f'{estimator.L_in_use:.3g}',
            **{f'events.{name}': count for name, count in estimator.events.items()},
            'absent': signal.absent,
            'invalid': signal.channel.marked_invalid,
            'stale': signal.stale,
            'discarded': source.discarded,
            'age': f'{signal.channel.seconds_old:.3g}',
            'zero_stamps': signal.stamper.fell_back,
            'last_restart': estimator.cause,
            'cause_code': estimator.cause_code.name.lower(),
        }
        if signal.channel.why_invalid:
            values['last_invalid'] = signal.channel.why_invalid
        values |= {f'messages that {flaw}': n for flaw, n in signal.reader.unusable.items()}
        for name in ('error_bound', 'linear_error_bound', 'angular_error_bound'):
            if (bound := getattr(signal.estimate, name, None)) is not None:
                values[name] = bound
        if signal.shape is Shape.POSE:
            values['angular_noise'] = f'{max(estimator.noises()[3:]):.3g}'
            values['angular_L_in_use'] = f'{estimator.angular_L_in_use:.3g}'
        if signal.channel.label:
            values['shown_for'] = signal.channel.label
            values['noises'] = abridge(
                [f'{c.label}: {c.estimator.noise:.3g}' for c in signal.channels]
            )
        trouble = DiagnosticStatus.ERROR if signal.problem else DiagnosticStatus.WARN
        return DiagnosticStatus(
            level=DiagnosticStatus.OK if signal.ready and sound else trouble,
            name=f'{self._node.get_fully_qualified_name().lstrip("/")}: {signal.name}',
            message=text,
            hardware_id=source.topic,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )

    def _is_news(self, signal: LiveSignal, text: str, now: float) -> bool:
        last_text, logged_at = self._logged.get(signal.name, ('', -math.inf))
        first_problem = signal.problem and not last_text.startswith(signal.problem)
        if text == last_text or (now - logged_at < _LOG_INTERVAL and not first_problem):
            return False
        self._logged[signal.name] = text, now
        return True

    def _log(self, text: str, signals: list[LiveSignal]) -> None:
        """Write one line for all the signals that have the same news."""
        logger, names = self._node.get_logger(), abridge([signal.name for signal in signals])
        if signals[0].problem:
            logger.error(f'{names}: {text}')
        elif signals[0].ready and text != 'ready':
            logger.warning(f'{names}: {text}')
        elif signals[0].ready or signals[0].estimator.cause_code in _EXPECTED:
            logger.info(f'{names}: {text}')
        else:
            logger.warning(f'{names}: not ready, {text}')

    def _warn_of_zero_stamps(self, source: Input) -> None:
        fell_back = any(signal.stamper.fell_back for signal in source.signals)
        if fell_back and source.topic not in self._warned_of_zero_stamps:
            self._warned_of_zero_stamps.add(source.topic)
            self._node.get_logger().warning(
                f'{source.topic}: header stamps are zero, so message time is used instead. '
                'Its jitter acts as noise; have the driver stamp its messages.'
            )
