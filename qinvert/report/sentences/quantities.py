"""The earlier place of `_wording`, for the modules that still import from here."""

from ..._wording import EFFECTIVELY_INFINITE_Q as EFFECTIVELY_INFINITE_Q
from ..._wording import heading as heading
from ..._wording import in_words as in_words
from ..._wording import rounded as rounded
from ..._wording import show as show
from ..._wording import show_p as show_p
from ..._wording import show_q as show_q
from ..._wording import show_range as show_range
from ..._wording import show_seconds as show_seconds
