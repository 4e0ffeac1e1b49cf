"""Logs as JSON Lines on standard error."""

import datetime
import json
import logging


class JsonLines(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.datetime.fromtimestamp(record.created, datetime.UTC).isoformat(timespec="milliseconds")
        line = {"time": time, "level": record.levelname.lower(), "service": self._service}
        line |= {"message": record.getMessage(), **getattr(record, "fields", {})}
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line)


def start(service: str) -> None:
    stream = logging.StreamHandler()
    stream.setFormatter(JsonLines(service))
    logging.basicConfig(handlers=[stream], level=logging.INFO, force=True)
    logging.captureWarnings(True)
