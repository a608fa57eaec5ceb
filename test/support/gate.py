"""A running `ready_gate`, with a ready flag that the test sets."""

import time

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

OK, WARN, ERROR = 0, 1, 2
BOTH = {'arm', 'hand'}


class GateStatus:
    def __init__(self, rig):
        self._rig = rig
        self._topic = rig.listen('/diagnostics', DiagnosticArray)

    def __call__(self, words='', **wanted):
        """Wait for a new status with these words in its message, and these values."""
        topic, since = self._topic, time.time_ns()

        def newest():
            fresh = [m for m, sent in zip(topic, topic.sent, strict=True) if sent > since]
            for entry in (entry for message in fresh for entry in message.status):
                found = {pair.key: pair.value for pair in entry.values}
                found.update(message=entry.message, level=ord(entry.level))
                ours = entry.name == f'{self._rig.namespace[1:]}/ready_gate: gate'
                if ours and words in entry.message and wanted.items() <= found.items():
                    return found

        return self._rig.until(newest, f'a status of the gate with {words!r} and {wanted}')


class Gate:
    def __init__(self, rig, **parameters):
        self.rig, self.ready = rig, False
        parameters = {'controllers': ['arm', 'hand'], 'silence_timeout': 3.0, **parameters}
        # Early, because the answer to a client that has only just been discovered can get lost.
        self._rearm = rig.node.create_client(Trigger, 'ready_gate/rearm')
        self.process = rig.start(parameters, program='ready_gate')
        self.stream = rig.stream('ready', lambda t, _: Bool(data=self.ready), Bool, 20)
        self.status = GateStatus(rig)

    def show(self, ready, seconds=0.0):
        self.ready = ready
        self.rig.play(self.stream, seconds)

    def open(self):
        """Raise ready, and wait until the gate has seen its controllers run."""
        self.show(True)
        self.status(state='active')

    def logs(self, level, words):
        def found():
            lines = self.process.log.splitlines()
            return any(line.startswith(f'[{level}') and words in line for line in lines)

        self.rig.until(found, f'{level} {words!r} in the log')

    def rearm(self):
        self.rig.until(self._rearm.service_is_ready)
        call = self._rearm.call_async(Trigger.Request())
        self.rig.until(call.done, 'an answer to rearm')
        return call.result()
