"""Models and options, in the form in which both the command and the server take them."""

import os
from pathlib import Path

from minlp.model import Model

# A model, the path of a model file in any format, or such a file's bytes.
Input = Model | str | os.PathLike[str] | bytes
Option = str | float | bool


def bytes_of(model: Input) -> bytes:
    if isinstance(model, Model):
        return model.to_json().encode()
    return model if isinstance(model, bytes) else Path(model).read_bytes()


def text_of(value: Option) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
