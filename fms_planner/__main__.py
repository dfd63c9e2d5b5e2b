"""The process behind `fms-planner` and `python -m fms_planner`."""

import gc
import sys


def run() -> None:
    """What is imported lives until exit, so the collector is kept from searching it for garbage."""
    gc.disable()
    from fms_planner.cli import main

    for name in sys.argv[1:2]:
        main.commands.get(name)  # which imports that command
    gc.freeze()
    gc.enable()
    main(prog_name="fms-planner")


if __name__ == "__main__":  # a batch's worker processes may import this module again
    run()
