"""An immutable record for private use."""

from dataclasses import dataclass
from typing import TypeVar, dataclass_transform

_Instance = TypeVar("_Instance")


@dataclass_transform(frozen_default=True, eq_default=False)
def record(cls: type[_Instance]) -> type[_Instance]:
    """A frozen dataclass without the methods that nothing calls: each is compiled at start-up."""
    cls.__doc__ = cls.__doc__ or cls.__name__
    return dataclass(frozen=True, eq=False, repr=False)(cls)
