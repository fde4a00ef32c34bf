"""What users run: case files, studies, pictures, saved results and the command line.

`__init__.pyi` lists the exports. Each is imported on first use, which keeps Pyomo, SciPy and matplotlib away from the
commands that do not need them.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
