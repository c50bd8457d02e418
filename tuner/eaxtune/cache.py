"""Where eaxtune keeps what it can do without."""

import os
from pathlib import Path

from platformdirs import user_cache_path

from eax.formats.paths import user_path

CACHE_VARIABLE = "EAXTUNE_CACHE"


def cache_folder() -> Path:
    """It may not exist yet."""
    return user_path(os.environ.get(CACHE_VARIABLE) or user_cache_path("eaxtune"))
