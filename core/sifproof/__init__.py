"""Verifies safety instrumented functions under IEC 61508 and IEC 61511.

The names in `__all__` are the public interface, and keep working in every later release. The rest may change.
"""

from sifproof.engines.table import ENGINE_VERSION
from sifproof.errors import Fault, InvalidInput
from sifproof.verification import pfd_curve, verify

__all__ = ["ENGINE_VERSION", "Fault", "InvalidInput", "pfd_curve", "verify"]
