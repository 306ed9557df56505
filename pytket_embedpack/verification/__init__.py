"""Check a distributed circuit against its input. Nothing here is shared with the compiler."""

from pytket_embedpack.verification.verifier import Verification, verify

__all__ = ["Verification", "verify"]
