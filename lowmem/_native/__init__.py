"""The C++ inner loops, and the choice of instruction set."""

import os

from lowmem._model.errors import InputError
from lowmem._native._core import usable_kernels


def kernel_name() -> str:
    """The fastest kernel that this CPU runs, unless LOWMEM_KERNEL names another."""
    usable = usable_kernels()
    wanted = os.environ.get("LOWMEM_KERNEL") or usable[0]
    if wanted not in usable:
        raise InputError(f"LOWMEM_KERNEL is {wanted!r}, but this CPU runs: {', '.join(usable)}")
    return wanted
