"""The planning core: fixed memory, no Python objects in its loops.

Programs use it through ``fms_planner``; docs/architecture.md maps its modules.
"""

import sys
from importlib import import_module

# The modules are compiled as one, which answers to each of their names in an import or a cimport.
_joined = import_module("cython_core.joined")
sys.modules.update({f"cython_core.{name}": _joined for name in _joined.MODULES})
