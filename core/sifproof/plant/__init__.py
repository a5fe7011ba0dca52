"""What the plant's maintenance records say: field failure rates, and the verdict on a SIF as it is operated."""

from sifproof.plant.as_operated import as_operated
from sifproof.plant.field_rates import field_rate, with_lambda_du
from sifproof.plant.history import record_tags
from sifproof.plant.records import Record, classify, load_record
