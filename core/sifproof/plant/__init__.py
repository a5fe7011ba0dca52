"""What the plant's maintenance records say: protection, the verdict on a SIF as it is operated, and field rates."""

from sifproof.plant.as_operated import as_operated
from sifproof.plant.field_rates import field_rate, with_lambda_du
from sifproof.plant.history import Context, record_tags
from sifproof.plant.records import Record, classify, load_record
