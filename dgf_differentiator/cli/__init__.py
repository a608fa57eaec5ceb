"""The `dgf` command line."""

import argparse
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
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        return _fail(f'{error.filename or "output"}: {error.strerror or error}.')
    except MemoryError:
        return _fail('the recording does not fit in memory. Split it, or read fewer fields.')
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0


def _fail(message: str) -> int:
    print('dgf: error:', ' '.join(message.splitlines()), file=sys.stderr)
    return 2


def _terminate(number: int, frame: Any) -> NoReturn:
    sys.exit(128 + number)  # unwinding removes a half-written file and stops the demo's node


def main() -> None:
    """Run `dgf` with the process's arguments, and exit."""
    signal.signal(signal.SIGTERM, _terminate)
    if hasattr(sys.stdout, 'reconfigure'):
        sys.stdout.reconfigure(encoding='utf-8', errors='backslashreplace')
    sys.exit(call(sys.argv[1:]))
