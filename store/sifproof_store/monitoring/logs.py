"""One JSON object a line on standard error, with the request or job in hand and its caller."""

import json
import logging
import sys
from contextvars import ContextVar

from sifproof_store.encoding import timestamp

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
job_id: ContextVar[str | None] = ContextVar("job_id", default=None)
caller: ContextVar[str | None] = ContextVar("caller", default=None)  # the token's name

_STANDARD = {*logging.makeLogRecord({}).__dict__, "message", "asctime"}
_encode = json.JSONEncoder(default=str).encode


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": timestamp(record.created),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
        }
        line |= {variable.name: value for variable in (request_id, job_id, caller) if (value := variable.get())}
        line |= {key: value for key, value in record.__dict__.items() if key not in _STANDARD}
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return _encode(line)


def configure_logging(level: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    # What no line shows need not be gathered. These switches are the logging HOWTO's.
    logging._srcfile = None
    logging.logThreads = logging.logProcesses = logging.logMultiprocessing = False
    for chatty in ("celery", "kombu", "alembic"):
        logging.getLogger(chatty).setLevel(max(logging.WARNING, logging.root.level))
