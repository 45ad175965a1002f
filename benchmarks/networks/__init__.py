"""Synthetic networks with a known answer, as a user would meet them.

κ comes from wavenumber integration through a true Earth, so no ray theory is in it. The traits of
a network are drawn independently from its seed. The seed's range chooses the variety:

| Seeds | Waves | Rows |
|---|---|---|
| `LARGE_SEEDS` | SH | 5,000-20,000 |
| `P_SEEDS` | P on the vertical component, in a window that ends before S. Q is Qp | 150-2,000 |
| all others | SH | 150-2,000 |

A folder holds:

| File | Content |
|---|---|
| `kappa.csv` | input: the measurements, with reported depths |
| `model.csv` | input: the user's rough velocity model |
| `q-true.csv` | the true Q of the crust, with any basin but without the sites |
| `truth.json` | the answers to score against, and every trait |
| `rows-true.csv` | each row's true depth, and its κ before lateral changes, sites and noise |
"""

from .files import make_network
from .network import LARGE_SEEDS, P_SEEDS

__all__ = ["LARGE_SEEDS", "P_SEEDS", "make_network"]
