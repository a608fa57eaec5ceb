"""Real processes over real DDS, and a driver for them. Every wait is on a condition."""

from itertools import count
import math
import os
from pathlib import Path
import shutil
import signal
import subprocess
import sys
import time

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, Float64, Float64MultiArray
import yaml

from dgf_differentiator.ros.internals import Mailbox

PATIENCE = 30.0
NODE = 'dgf_differentiator'
DEEP = QoSProfile(depth=4000)
LATCHED = QoSProfile(depth=4000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
KINDS = {
    'ready': Bool,
    'estimates': JointState,
    'joint_states': JointState,
    'derivatives': Float64MultiArray,
    'twist': TwistStamped,
    'odometry': Odometry,
}
_rigs = count()


def executable(name):
    """The installed script: beside Python under pip, in lib/PACKAGE under colcon."""
    prefixes = filter(None, os.environ.get('AMENT_PREFIX_PATH', '').split(os.pathsep))
    folders = [Path(sys.executable).parent, *(Path(p, 'lib', NODE) for p in prefixes)]
    if found := shutil.which(name, path=os.pathsep.join(map(str, folders))):
        return [found]
    return [sys.executable, '-c', f'from {NODE}.ros.main import {name}; {name}()']


def stamp_ns(message):
    return message.header.stamp.sec * 10**9 + message.header.stamp.nanosec


def stamped(message, stamp):
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp, 10**9)
    return message


def joints(stamp, **positions):
    return stamped(JointState(name=list(positions), position=list(positions.values())), stamp)


def on_joints(*names, **shared):
    signals = {name: {'topic': 'joints', 'field': f'position[{name}]'} for name in names}
    return {'L': 1, 'T': 0.3, **shared, 'signals': signals}


def clock(nanoseconds):
    message = Clock()
    message.clock.sec, message.clock.nanosec = divmod(nanoseconds, 10**9)
    return message


class Process:
    def __init__(self, command, log, env=None):
        self._log = log
        with log.open('w') as out:
            self.popen = subprocess.Popen(command, stdout=out, stderr=subprocess.STDOUT, env=env)

    @property
    def log(self):
        return self._log.read_text()

    @property
    def code(self):
        return self.popen.poll()

    def send(self, number):
        self.popen.send_signal(number)

    def finish(self):
        return self.popen.wait(PATIENCE)


class Topic(list):
    """The messages heard, with `sent`: when each left its publisher, in system nanoseconds."""

    def __init__(self, mailbox, finite):
        self.finite = finite
        self.mailbox = mailbox
        self.sent = []

    @property
    def data(self):
        return [message.data for message in self]

    @property
    def last(self):
        return self[-1].data if self else None

    def changes(self):
        """Each (time, value) at which a flag took a new value, from false."""
        values = [False, *self.data]
        return [
            (t, v) for t, v, old in zip(self.sent, values[1:], values, strict=False) if v != old
        ]


class Stream:
    """Publishes make(t, stamp) in real time. Stamps are even, however late the test runs."""

    def __init__(self, publisher, make, rate, start):
        self.publisher, self.make, self.period = publisher, make, round(1e9 / rate)
        self.start = time.time_ns() if start is None else start
        self.began = time.monotonic()
        self.count = 0
        self.paused = False
        self.first_sent = self.last_sent = None

    @property
    def t(self):
        return self.count * self.period * 1e-9

    def pump(self):
        for _ in range(200):
            if self.t > time.monotonic() - self.began:
                return
            made = (
                None if self.paused else self.make(self.t, self.start + self.count * self.period)
            )
            self.count += 1
            for message in made if isinstance(made, list) else [made] * (made is not None):
                self.last_sent = time.time_ns()
                self.first_sent = self.first_sent or self.last_sent
                self.publisher.publish(message)


class Rig:
    """One test's namespace, its processes, and a node to talk to them."""

    def __init__(self, folder):
        self.folder = folder
        self.namespace = f'/test_{os.getpid()}_{next(_rigs)}'
        self.node = Node('rig', namespace=self.namespace)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.processes, self.topics, self.streams = [], [], []
        self.spinning = self.like_cyclone = False
        self._clients = {}
        self._diagnostics = None

    def spawn(self, command, env=None):
        self.processes.append(Process(command, self.folder / f'{len(self.processes)}.log', env))
        return self.processes[-1]

    def start(self, parameters, *arguments, program='differentiator_node', env=None, code=''):
        """Start an executable, or Python `code`. `parameters` is a dict, or a file's text."""
        path = self.folder / f'params{len(self.processes)}.yaml'
        if not isinstance(parameters, str):
            parameters = yaml.safe_dump({'/**': {'ros__parameters': parameters}}, sort_keys=False)
        path.write_text(parameters)
        ros = ['--ros-args', '--params-file', str(path), '-r', f'__ns:={self.namespace}']
        command = [sys.executable, '-c', code] if code else executable(program)
        if self.like_cyclone and program == 'differentiator_node':
            command = [sys.executable, str(Path(__file__).with_name('cyclone_info.py'))]
        return self.spawn([*command, *ros, *arguments], env)

    def listen(self, topic, kind=None, qos=None):
        """Record a topic of the differentiator, or any other if `kind` is given."""
        if kind is None:
            kind = KINDS.get(topic.split('/')[-1], Float64)
            topic = f'{NODE}/{topic}'
        finite = not topic.endswith(('joint_states', 'derivatives'))  # NaN is their "not ready"
        qos = qos or (LATCHED if kind is Bool else DEEP)
        self.topics.append(Topic(Mailbox(self.node, kind, topic, qos), finite))
        return self.topics[-1]

    def publisher(self, topic, kind=JointState, qos=DEEP):
        """Return a publisher that the node has subscribed to."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(publisher.get_subscription_count, f'a subscriber to {topic}')
        return publisher

    def stream(self, topic, make, kind=JointState, rate=100.0, start=None, qos=DEEP):
        publisher = self.publisher(topic, kind, qos) if isinstance(topic, str) else topic
        self.streams.append(Stream(publisher, make, rate, start))
        return self.streams[-1]

    def until(self, condition, what='the condition', patience=PATIENCE):
        deadline = time.monotonic() + patience
        while not (result := condition()):
            if time.monotonic() > deadline:
                logs = '\n'.join(process.log for process in self.processes)
                raise AssertionError(f'gave up waiting for {what}\n{logs}')
            for stream in self.streams:
                stream.pump()
            if self.spinning:
                self.executor.spin_once(timeout_sec=0.001)
            else:
                time.sleep(0.001)
            for topic in self.topics:
                for message, _, sent, *_ in topic.mailbox.drain():
                    topic.append(message)
                    topic.sent.append(sent)
        return result

    def more(self, topic, messages):
        """Wait for so many further messages."""
        goal = len(topic) + messages
        self.until(lambda: len(topic) >= goal, f'{messages} more messages')

    def play(self, stream, seconds):
        """Wait until the stream has covered so many more seconds."""
        goal = stream.t + seconds
        self.until(lambda: stream.t >= goal)

    def call(self, kind, service, request=None, node=NODE):
        name = f'{node}/{service}'
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name)
        self.until(self._clients[name].service_is_ready, name)
        calls, due = [], [0.0]

        def answered():
            # Fast DDS can drop the answer to a client that the server has not yet discovered.
            if time.monotonic() > due[0]:
                due[0] = time.monotonic() + PATIENCE / 3
                calls.append(self._clients[name].call_async(request or kind.Request()))
            return [call for call in calls if call.done()]

        was_spinning, self.spinning = self.spinning, True
        answer = self.until(answered, f'an answer from {name}')[0].result()
        self.spinning = was_spinning
        return answer

    def set(self, values):
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        request = SetParametersAtomically.Request(parameters=parameters)
        return self.call(SetParametersAtomically, 'set_parameters_atomically', request).result

    def get(self, name):
        answer = self.call(GetParameters, 'get_parameters', GetParameters.Request(names=[name]))
        return parameter_value_to_python(answer.values[0])

    def status(self, name, condition=lambda status: True):
        """Wait for a new diagnostic status of a signal that meets `condition`, as a dict."""
        if self._diagnostics is None:
            self._diagnostics = self.listen('/diagnostics', DiagnosticArray)
        topic, since = self._diagnostics, time.time_ns()

        def newest():
            fresh = [m for m, sent in zip(topic, topic.sent, strict=True) if sent > since]
            for entry in (entry for message in fresh for entry in message.status):
                if entry.name == f'{self.namespace[1:]}/{NODE}: {name}':
                    found = {pair.key: pair.value for pair in entry.values}
                    found.update(message=entry.message, level=ord(entry.level))
                    if condition(found):
                        return found

        return self.until(newest, f'diagnostics of {name}')

    def close(self):
        for process in self.processes:
            process.send(signal.SIGCONT)
            process.send(signal.SIGINT)
        self.streams.clear()
        try:
            self.until(lambda: all(process.code is not None for process in self.processes))
        finally:
            for process in self.processes:
                process.popen.kill()
            self.executor.shutdown()
            self.node.destroy_node()
        for process in self.processes:
            assert 'Traceback' not in process.log, process.log
        for topic in self.topics:
            for message in topic if topic.finite else ():
                numbers = [*getattr(message, 'velocity', []), getattr(message, 'data', 0.0)]
                assert all(map(math.isfinite, numbers)), message
