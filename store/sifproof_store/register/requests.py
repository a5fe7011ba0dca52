"""Any mix of changes that a preview or a proposal can hold."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sifproof.errors import InputProblem, collecting, refusal, refuse_any
from sifproof.plant.records import Record, load_record
from sifproof_store.plant import field_rates, profiles, records, tag_matches
from sifproof_store.register.changes import ChangeSet
from sifproof_store.register.entries import AppliedChange, Attribution, Change
from sifproof_store.store import RegisterTransaction


class Effect(NamedTuple):
    """What a request did to one thing."""

    kind: str
    id: str
    before: Mapping[str, Any] | None
    after: Mapping[str, Any] | None


@dataclass(frozen=True)
class ChangeRequest:
    changes: ChangeSet
    records: Sequence[Record]
    field_rates: Mapping[str, float]  # the estimate to accept for each device
    profiles: Mapping[str, Mapping[str, Any] | None]
    tag_rules: Mapping[str, Any] | None

    @classmethod
    def of(cls, body: Mapping[str, Any]) -> "ChangeRequest":
        """From JSON that fits the spec's `ProposalRequest` or `PreviewRequest`."""
        problems, arriving = list[InputProblem](), dict[str, Record]()
        for index, record in enumerate(body.get("records", ())):
            with collecting(problems, f"/records/{index}"):
                loaded = load_record({"id": f"preview-{index + 1}", **record})
                if arriving.setdefault(loaded.id, loaded) != loaded:
                    raise refusal("/id", "An earlier record has this id too, with other values. Keep one.")
        refuse_any(problems)
        rates = {one["id"]: one["estimate"] for one in body.get("field_rates", ())}
        mappings = {one["id"]: one.get("document") for one in body.get("profiles", ())}
        return cls(ChangeSet.of(body), list(arriving.values()), rates, mappings, body.get("tag_rules"))

    def apply(self, transaction: RegisterTransaction, by: Attribution) -> list[Effect]:
        """Once its `changes` have passed their check. What stays as it was has no effect."""
        return [effect for effect in self._applied(transaction, by) if effect.before != effect.after]

    def _applied(self, transaction: RegisterTransaction, by: Attribution) -> Iterator[Effect]:
        # First, so that each estimate is still the one that was seen.
        for device_id, estimate in self.field_rates.items():
            yield _effect("device", field_rates.accept(transaction, device_id, by, seen_estimate=estimate))
        made = self.changes.apply(transaction, by)
        for kind, applied in (("device", made.devices), ("sif", made.sifs), ("equipment", made.equipment)):
            yield from (_effect(kind, one) for one in applied)
        if self.tag_rules is not None:
            change = Change(tag_matches.RULES_ID, self.tag_rules)
            yield _effect("tag_rules", tag_matches.change_rules(transaction, change, by))
        for name, profile in self.profiles.items():
            yield Effect("profile", name, profiles.stored(transaction.connection).get(name), profile)
            profiles.change(transaction, name, profile)
        for record, replaced in zip(self.records, records.apply(transaction, self.records, by), strict=True):
            yield Effect("record", record.id, *replaced)


def _effect(kind: str, applied: AppliedChange) -> Effect:
    return Effect(kind, applied.id, applied.before, applied.after)
