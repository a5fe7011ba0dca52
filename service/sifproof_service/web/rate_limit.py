"""Each token's requests in the present minute, counted in Redis for all API processes together."""

import time
from dataclasses import dataclass

from werkzeug.exceptions import TooManyRequests

from sifproof_store.store import Store

_WINDOW_SECONDS = 60
# A process reports a thousandth of the limit at a time, which spares nearly every request a trip to Redis.
_REPORTS_IN_A_LIMIT = 1000


@dataclass
class _Count:
    window: int
    unreported: int = 0
    total: int = 0


class RateLimit:
    def __init__(self, store: Store) -> None:
        self.store, self.most = store, store.settings.max_requests_per_minute
        self.counts: dict[str, _Count] = {}

    def admit(self, token_id: str) -> None:
        """While Redis is away, there is no limit."""
        window, elapsed = divmod(int(time.time()), _WINDOW_SECONDS)
        count = self.counts.get(token_id)
        if count is None or count.window != window:
            count = self.counts[token_id] = _Count(window)
        count.unreported += 1
        if count.unreported > self.most // _REPORTS_IN_A_LIMIT:
            amount, count.unreported = count.unreported, 0
            count.total = self.store.cache.count(f"rate:{token_id}:{window}", amount, _WINDOW_SECONDS) or 0
        if count.total > self.most:
            detail = self.store.settings.past_limit("max_requests_per_minute", "requests in a minute with this token")
            raise TooManyRequests(detail, retry_after=_WINDOW_SECONDS - elapsed)
