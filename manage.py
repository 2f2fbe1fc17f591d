#!/usr/bin/env python3
"""Django's commands, against the services that the environment names, or a data folder's."""

import os
import sys
from argparse import ArgumentParser
from importlib.util import find_spec
from pathlib import Path


def main() -> None:
    if find_spec("myobench") is None:
        launcher = str(Path(__file__).resolve().with_name("run"))
        os.execv(sys.executable, [sys.executable, launcher, "manage", *sys.argv[1:]])

    from django.core.management import execute_from_command_line

    from myobench.embedded.backend import backend
    from myocore.common.errors import InputError, ServiceError

    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--data-dir", type=Path)
    own, rest = parser.parse_known_args()
    try:
        with backend(own.data_dir):
            execute_from_command_line([sys.argv[0], *rest])
    except (InputError, ServiceError) as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
