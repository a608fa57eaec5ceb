"""The differentiator node. It moves samples and results; the rules live in the estimator."""

from collections.abc import Callable
import time
from typing import Any

from rclpy.executors import Executor
from rclpy.node import Node
from std_srvs.srv import Trigger

from dgf_differentiator.compiled import FAST_IS_PLAIN, KERNEL, WHY_PLAIN
from dgf_differentiator.errors import SettingError
from dgf_differentiator.live import LiveSignal
from dgf_differentiator.live.feeder import for_each
from dgf_differentiator.live.retuner import Retuner
from dgf_differentiator.live.signal import Capacity
from dgf_differentiator.ros.internals import Requests, has_callbacks, stop_following_clock
from dgf_differentiator.ros.names import resolve
from dgf_differentiator.ros.node.diagnostics import Diagnostics, tuning_summary
from dgf_differentiator.ros.node.inputs import Input
from dgf_differentiator.ros.node.outputs import Outputs
from dgf_differentiator.ros.node.parameters import LiveParameters
from dgf_differentiator.ros.schedule import Schedule, SimSchedule
from dgf_differentiator.ros.sim_clock import SimClock
from dgf_differentiator.ros.startup import explain_empty_parameters
from dgf_differentiator.settings.config import NODE_NAME, Config, SignalConfig

HEARTBEAT_SECONDS = 0.08
_SERVICE_SECONDS = 0.04
_LIKE_INPUTS = (
    'joint_states',
    'odometry',
    'twist',
    'derivatives',
    'derivative',
    'second_derivative',
)


class DifferentiatorNode(Node):
    """Differentiates the signals named in its parameters.

    The tick runs at `rate` on the node's clock. The heartbeat runs on the steady clock, so that
    ready still falls when sim time stands still or `rate` is low. `spin` drives both.
    """

    def __init__(self, **node_options: Any) -> None:
        """Read the parameters and start. Raises `InputError` if they are wrong."""
        super().__init__(NODE_NAME, **node_options)
        self.get_logger().info(f'kernel: {KERNEL}')
        explain_empty_parameters(self, node_options.get('cli_args'))
        self._live_parameters = LiveParameters(self)
        config = self._live_parameters.initial
        if config.fast and WHY_PLAIN:
            self.get_logger().warning(FAST_IS_PLAIN)
        self._signals: dict[str, LiveSignal] = {}
        by_topic: dict[str, list[LiveSignal]] = {}
        capacity = Capacity(len(config.signals))
        for entry in config.signals:
            topic, signal = self._make_signal(entry, capacity)
            self._signals[signal.name] = signal
            by_topic.setdefault(topic, []).append(signal)
        signals = list(self._signals.values())
        self._retuner = Retuner(signals)
        self._live_parameters.check_signal = lambda entry: self._signals[entry.name].check(entry)
        self._inputs = [Input(self, topic, group) for topic, group in by_topic.items()]
        self._outputs = Outputs(self, signals)
        self._ticks: Schedule | SimSchedule = Schedule(1.0 / config.rate)
        self._sim_clock: SimClock | None = None
        self._follow_sim_time()
        self._reports = Schedule(1.0)
        self._diagnostics = Diagnostics(self, self._inputs, time.monotonic())
        for signal in signals:
            self.get_logger().info(tuning_summary(signal))

        self.create_service(Trigger, '~/reset', self._reset)

    def spin(self, executor: Executor, stopped: Callable[[], object]) -> None:
        """Run until `stopped` is true.

        One wake of rclpy's executor costs more than a whole tick, so this loop sleeps to each
        tick by itself, and visits the executor only for services.
        """
        heartbeat = Schedule(HEARTBEAT_SECONDS)
        services = Schedule(_SERVICE_SECONDS, phase=0.5)  # never in the same tick as a heartbeat
        requests = Requests(self)
        # A program that embeds the node may have callbacks of its own.
        shared = len(executor.get_nodes()) > 1 or has_callbacks(self)
        asked = False  # more requests may be queued behind the last
        while not stopped():
            if not asked:
                time.sleep(min(due.remaining() for due in (self._ticks, heartbeat, services)))
            if self._ticks.is_due():
                self._tick()
            if services.is_due() or asked:
                asked = requests.waiting()
                if asked or shared:
                    executor.spin_once(timeout_sec=0.0)
            if heartbeat.is_due():
                self._heartbeat()

    def close(self) -> None:
        """Publish ready false. Call this after the last spin and before shutting ROS down."""
        self._outputs.withdraw()
        self._retuner.close()

    def _make_signal(self, entry: SignalConfig, capacity: Capacity) -> tuple[str, LiveSignal]:
        try:
            topic = resolve(self, 'topic', entry.source.topic)
            for output in _LIKE_INPUTS:
                if self.resolve_topic_name(f'~/{entry.name}/{output}') == topic:
                    raise SettingError(
                        f'its output {output} would be published on {topic}, which it reads. '
                        "Remap the output to another topic, or the driver's."
                    )
            return topic, LiveSignal(entry, capacity)
        except SettingError as error:
            raise SettingError(f"signal '{entry.name}': {error}") from None

    def _tick(self) -> None:
        self._outputs.publish_estimates(self._refresh())

    def _refresh(self) -> int:
        """Step through all that has arrived, and publish changed flags. Return ROS time."""
        sim_clock = self._sim_clock
        if sim_clock:
            sim_clock.update()
        for source in self._inputs:
            source.drain(sim_clock)
        if changes := self._live_parameters.changes():
            self._apply(changes)
        now, clock = time.monotonic(), sim_clock.now if sim_clock else time.time_ns()
        simulated, paused = sim_clock is not None, bool(sim_clock and sim_clock.is_paused(now))
        for_each(self._signals.values(), LiveSignal.poll, now, clock, simulated, paused)
        self._outputs.publish_changes()
        return clock

    def _heartbeat(self) -> None:
        self._follow_sim_time()
        self._retune()
        self._refresh()
        self._outputs.heartbeat()
        now = time.monotonic()
        for source in self._inputs:
            source.discover(now)
        if self._reports.is_due():
            self._diagnostics.report(now, self._sim_clock.describe(now) if self._sim_clock else '')

    def _follow_sim_time(self) -> None:
        simulated = self.get_parameter('use_sim_time').value
        if simulated and self._sim_clock:
            stop_following_clock(self)  # rclpy subscribes again if it was switched off and on
        elif simulated or self._sim_clock:
            if self._sim_clock:
                self._sim_clock.close()
            self._sim_clock = SimClock(self) if simulated else None
            self._schedule(self._ticks.period)

    def _schedule(self, period: float) -> None:
        self._ticks = SimSchedule(period, self._sim_clock) if self._sim_clock else Schedule(period)

    def _apply(self, changes: Config) -> None:
        if 1.0 / changes.rate != self._ticks.period:
            self._schedule(1.0 / changes.rate)
        for entry in changes.signals:
            self._retuner.request(self._signals[entry.name], entry)
        self._retune()

    def _retune(self) -> None:
        retuned, failure = self._retuner.poll()
        for signal in retuned:
            self.get_logger().info(f'retuned {tuning_summary(signal)}')
        if retuned:
            for source in self._inputs:
                source.follow_retune()
        if failure:
            self.get_logger().error(failure)

    def _reset(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._refresh()  # what arrived before the call must not count toward the new T
        for source in self._inputs:
            source.reset()
        self._refresh()
        response.success = True
        response.message = (
            'Every signal starts again, and is ready after its T. What was learnt of its noise, '
            'top speed and dither is forgotten, so a fault that lasts may now pass for normal.'
        )
        return response
