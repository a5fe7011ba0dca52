"""The one way to change the register."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import or_, select

from sifproof_store.plant import field_rates, field_tallies, tag_matches
from sifproof_store.register import staleness
from sifproof_store.store import RegisterTransaction, Store
from sifproof_store.tables import field_states
from sifproof_store.tables import field_tallies as tally_table

_AT_ONCE = 500


@contextmanager
def changing_register(store: Store, dry_run: bool = False) -> Iterator[RegisterTransaction]:
    """All or nothing, and with all that follows from the change.

    That commits with it, so no verdict is ever current on old records, or on a rate that the policy would replace.
    """
    with store.write(commit=not dry_run) as opened:
        transaction = RegisterTransaction(**vars(opened), authorised=dry_run)
        yield transaction
        follow_up(transaction)
    if dry_run:
        transaction.runs.clear()


def follow_up(transaction: RegisterTransaction) -> None:
    """Match tags, count hours and failures, review rates, and mark what must be judged again."""
    tag_matches.rematch(transaction)
    field_tallies.retally(transaction)
    field_rates.review(transaction)
    staleness.spread_news(transaction)


def review_by_the_clock(store: Store) -> int:
    """Hours grow and dated failures come of age with no change to the register, so each rate is reviewed in time."""
    now = time.time()
    unreviewed = or_(
        field_states.c.reviewed_at.is_(None), field_states.c.reviewed_at < now - store.settings.as_operated_seconds
    )
    with store.read() as connection:
        keys = set(connection.scalars(select(tally_table.c.key).where(tally_table.c.due_at <= now).limit(_AT_ONCE)))
        devices = set(connection.scalars(select(field_states.c.device_id).where(unreviewed).limit(_AT_ONCE)))
    if keys or devices:
        with changing_register(store) as transaction:
            transaction.tags_to_tally, transaction.devices_to_review = keys, devices
    return len(keys) + len(devices)
