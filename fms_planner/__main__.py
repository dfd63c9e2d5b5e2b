"""python -m fms_planner"""

from fms_planner.cli import main

if __name__ == "__main__":  # a batch's worker processes may import this module again
    main(prog_name="fms-planner")
