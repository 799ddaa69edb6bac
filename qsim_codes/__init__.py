"""Measure how well quantum error-correcting codes work.

The names in ``__init__.pyi`` are the public interface. Every subpackage is private.
"""

import lazy_loader

# Names load on first use, so that the command line answers before numba or stim is imported.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
