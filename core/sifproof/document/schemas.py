"""Loads a document's values into hours, rates per hour and fractions. openapi.yaml has checked the rest."""

from functools import lru_cache
from typing import Any

from marshmallow import EXCLUDE, Schema, ValidationError, fields
from marshmallow.validate import Range

from sifproof.document.fields import DemandRate, FailureRate, Fraction, Period, Time


class Lenient(Schema):
    class Meta:
        unknown = EXCLUDE  # reported by the check against the spec, with a hint


class TargetSchema(Lenient):
    sil = fields.Integer()
    rrf = fields.Float()
    pfd_avg = Fraction(above_zero=True)
    pfh = FailureRate(above_zero=True)


class PartialTestSchema(Lenient):
    interval = Period()
    coverage = Fraction()


class ProofTestSchema(PartialTestSchema):
    duration = Time()
    first_at = Time()
    detection_probability = Fraction()


class WeibullSchema(Lenient):
    shape = fields.Float()
    scale = Period()


class SimulationSchema(Lenient):
    seed = fields.Integer()
    histories = fields.Integer()


class FailureDataSchema(Lenient):
    lambda_du = FailureRate()
    lambda_dd = FailureRate()
    lambda_d = FailureRate()
    dc = Fraction()
    lambda_su = FailureRate()
    lambda_sd = FailureRate()
    pfd = Fraction()
    pfh = FailureRate()
    sff = Fraction()
    weibull = fields.Nested(WeibullSchema)
    type = fields.Raw()
    systematic_capability = fields.Integer()
    hft = fields.Integer()
    prior_use = fields.Integer()
    useful_life = Period()
    source = fields.Raw()


class FieldDataPolicySchema(Lenient):
    policy = fields.Raw()
    estimator = fields.Raw()
    confidence = Fraction(validate=Range(0.5, 0.999, error="Must be from 50 % to 99.9 %."))
    conservative_lambda_du = FailureRate(above_zero=True)


class DeviceSchema(FailureDataSchema):
    description = fields.Raw()
    manufacturer = fields.Raw()
    model = fields.Raw()
    external_id = fields.Raw()
    labels = fields.Raw()
    failure_modes = fields.Raw()
    field_data = fields.Nested(FieldDataPolicySchema)


class _InheritedSchema(Lenient):
    description = fields.Raw()
    architecture_route = fields.Raw()
    trip_on_detected_failure = fields.Raw()
    proof_test = fields.Nested(ProofTestSchema)
    partial_test = fields.Nested(PartialTestSchema, allow_none=True)
    mttr = Time()
    mrt = Time()


class _Node(fields.Field[dict[str, Any]]):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **options: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise ValidationError("Must be an object.")
        return load(NodeSchema, value)


class NodeSchema(_InheritedSchema, FailureDataSchema):
    name = fields.Raw()
    role = fields.Raw()
    voting = fields.Raw()
    members = fields.List(_Node())
    each = _Node()
    tags = fields.Raw()
    beta = Fraction()
    beta_d = Fraction()
    beta_scaling = fields.Raw()
    testing = fields.Raw()
    comparison_efficiency = Fraction()
    same_as = fields.Raw()
    tag = fields.Raw()
    device = fields.Raw()


class SifSchema(_InheritedSchema):
    tag = fields.Raw()
    external_id = fields.Raw()
    labels = fields.Raw()
    mode = fields.Raw()
    target = fields.Nested(TargetSchema)
    mission_time = Period()
    engine = fields.Raw()
    variant = fields.Raw()
    cross_check = fields.Raw()
    unreliability = fields.Raw()
    simulation = fields.Nested(SimulationSchema)
    demand_rate = DemandRate()
    commissioned = fields.Date()
    subsystems = fields.List(_Node())


def load(schema: type[Schema], value: dict[str, Any]) -> dict[str, Any]:
    loaded: dict[str, Any] = _narrowed(schema, frozenset(value.keys() & schema._declared_fields.keys())).load(value)
    return loaded


@lru_cache(maxsize=1024)
def _narrowed(schema: type[Schema], keys: frozenset[str]) -> Schema:
    # marshmallow visits every field of a schema, and a node states few of its 35.
    return schema(only=keys)
