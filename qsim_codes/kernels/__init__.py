"""Compiled inner loops. Arrays in, arrays out; they know nothing of codes.

Reach a kernel as ``kernels.name``: numba is imported only then.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
