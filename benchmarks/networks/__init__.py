"""Synthetic networks with a known answer, as a user would meet them.

κ comes from wavenumber integration through a true Earth, so no ray theory is in it. The traits of
a network are drawn independently from its seed. A folder holds:

| File | Content |
|---|---|
| `kappa.csv` | input: the measurements, with reported depths |
| `model.csv` | input: the user's rough velocity model |
| `q-true.csv` | the true Q of the crust, with any basin but without the sites |
| `truth.json` | the answers to score against, and every trait |
| `rows-true.csv` | each row's true depth, and its κ before lateral changes, sites and noise |
"""

from .files import make_network

__all__ = ["make_network"]
