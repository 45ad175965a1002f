"""Turn κ or t* against distance into attenuation with depth, Q(z), and say how far to trust it."""

import lazy_loader

from ._version import __version__ as __version__

# The public API is listed in __init__.pyi. A name is imported when it is first used, so that
# `qinvert --help` need not load NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
