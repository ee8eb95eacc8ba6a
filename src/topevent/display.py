"""How models and results show in a notebook.

Rendering lies above them in the layers, so they do not import it: the package's root supplies the renderer.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar


class Displayable:
    _as_html: ClassVar[Callable[[Any], str]]

    def _repr_html_(self) -> str:
        return Displayable._as_html(self)
