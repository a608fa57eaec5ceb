"""Build test/stand_in, the messages that have no wheel, into this environment of ROS wheels."""

import os
from pathlib import Path
import re
import shutil
import subprocess
import sys
import sysconfig
from tempfile import TemporaryDirectory

import numpy as np

SOURCE = Path(__file__).resolve().parents[1] / 'test' / 'stand_in'


def repair_include_paths(prefix: Path) -> None:
    """Replace the paths of the machine that built the wheels with this one's."""
    for path in (prefix / 'share').rglob('*.cmake'):
        text = path.read_text()
        repaired = re.sub(
            r'/opt/python/[^;"\s]*include[^;"\s]*',
            lambda old: np.get_include() if 'numpy' in old[0] else sysconfig.get_path('include'),
            text,
        )
        if repaired != text:
            path.write_text(repaired)


def build_package(package: Path, prefix: Path) -> bool:
    """Configure, build and install; show the output only on failure."""
    env = {**os.environ, 'CMAKE_PREFIX_PATH': str(prefix), 'AMENT_PREFIX_PATH': str(prefix)}
    env['PATH'] = f'{prefix / "bin"}{os.pathsep}{env["PATH"]}'
    with TemporaryDirectory() as folder:
        source, build = Path(shutil.copytree(package, f'{folder}/source')), f'{folder}/build'
        (source / 'stand_in.xml').rename(source / 'package.xml')
        (source / 'stand_in.cmake').rename(source / 'CMakeLists.txt')
        options = [f'-DCMAKE_INSTALL_PREFIX={prefix}', f'-DPython3_EXECUTABLE={sys.executable}']
        for arguments in (
            ['-S', source, '-B', build, '-DBUILD_TESTING=OFF', *options],
            ['--build', build, '--parallel', '2'],
            ['--install', build],
        ):
            done = subprocess.run(['cmake', *arguments], env=env, capture_output=True, text=True)
            if done.returncode:
                print(done.stdout[-2000:], done.stderr[-3000:], sep='\n', file=sys.stderr)
                return False
    return True


def main() -> int:
    """Build every stand-in."""
    prefix = Path(sys.prefix)
    repair_include_paths(prefix)
    return 0 if all(build_package(package, prefix) for package in SOURCE.iterdir()) else 1


if __name__ == '__main__':
    sys.exit(main())
