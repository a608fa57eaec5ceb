"""The `dgf` command line."""

import argparse
from contextlib import suppress
import errno
import os
import signal
import sys
from typing import Any, NoReturn

from dgf_differentiator.cli import demo, figures, identify, run, tune
from dgf_differentiator.cli.version import PrintVersion
from dgf_differentiator.errors import InputError

_COMMANDS = (identify, run, tune, demo, figures)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog='dgf',
        description='Derivatives with a predefined convergence time. To start: record a bag, run '
        '"dgf identify BAG --topic T --field F > params.yaml", then launch the node with it.',
    )
    parser.add_argument('--version', action=PrintVersion, nargs=0, help='Print the version.')
    commands = parser.add_subparsers(required=True, metavar='COMMAND', dest='command')
    for module in _COMMANDS:
        about = str(module.__doc__)
        command = commands.add_parser(
            module.__name__.rpartition('.')[2],
            help=about.splitlines()[0],
            description=about,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser


def call(arguments: list[str]) -> int:
    """Run one command, and return its exit code."""
    try:
        options = _parser().parse_args(arguments)
        options.execute(options)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error))
    except BrokenPipeError:  # the reader, such as head, has all it wants
        return 128 + signal.SIGPIPE
    except OSError as error:
        if error.errno == errno.EBADF:
            return _fail('the output is closed. Redirect it to a file, or give -o FILE.')
        return _fail(f'{error.filename or "output"}: {error.strerror or error}.')
    except MemoryError:
        return _fail('the recording does not fit in memory. Split it, or read fewer fields.')
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0


def _fail(message: str) -> int:
    with suppress(OSError):
        print('dgf: error:', ' '.join(message.splitlines()), file=sys.stderr)
    return 2


def _terminate(number: int, frame: Any) -> NoReturn:
    sys.exit(128 + number)  # unwinding removes a half-written file and stops the demo's node


def _fill_closed_streams() -> None:
    """Keep a file that is opened later from taking the place of a closed standard stream.

    Warnings to a closed standard error are lost, while writing to standard output still fails.
    """
    modes = {'stdin': os.O_RDONLY, 'stdout': os.O_RDONLY, 'stderr': os.O_WRONLY}
    for number, (name, mode) in enumerate(modes.items()):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, mode), number)
            stream = os.fdopen(number, 'w' if number else 'r', errors='backslashreplace')
            setattr(sys, name, stream)


def main() -> None:
    """Run `dgf` with the process's arguments, and exit."""
    _fill_closed_streams()
    signal.signal(signal.SIGTERM, _terminate)
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # nohup ignores it
        signal.signal(signal.SIGHUP, _terminate)
    if hasattr(sys.stdout, 'reconfigure'):
        sys.stdout.reconfigure(encoding='utf-8', errors='backslashreplace')
    code = call(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # already reported; Python would try again as it exits, and say so
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(code)
