"""Turn κ or t* against distance into attenuation with depth, Q(z), and say how far to trust it."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._version import __version__ as __version__

if TYPE_CHECKING:
    from ._public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name == "__all__" or not (name.startswith("_") or name in _PACKAGES):
            public = import_module("._public", __name__)
            if name == "__all__" or name in public.__all__:
                return getattr(public, name)
        raise AttributeError(f"module 'qinvert' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]

    _PACKAGES = (
        "appraisal",
        "cli",
        "earth",
        "inversion",
        "io",
        "rays",
        "report",
        "scaling",
        "site",
        "spectra",
    )
