"""Bit-exact models of the codes that `lmecc gen` makes, and the studies that choose one.

Keyword arguments are the command's long options, with `_` for `-`. Bad input raises `ValueError`.
"""

from ._code import Code, Status
from ._memory import Memory
from ._native import VERSION
from ._page import Page, PageStatus
from ._studies import explore, levels

__version__ = VERSION
__all__ = ["Code", "Memory", "Page", "PageStatus", "Status", "explore", "levels"]
