"""The one way to change the register."""

from collections.abc import Iterator
from contextlib import contextmanager

from sifproof_store.plant import field_rates
from sifproof_store.store import RegisterTransaction, Store


@contextmanager
def changing_register(store: Store, dry_run: bool = False) -> Iterator[RegisterTransaction]:
    """All or nothing, and followed by the review of the field rates that the change touched.

    The review commits with the change, so no verdict is ever current on a rate that the policy would replace.
    """
    with store.write(commit=not dry_run) as opened:
        transaction = RegisterTransaction(**vars(opened))
        yield transaction
        field_rates.review(transaction)
    if dry_run:
        transaction.runs.clear()
