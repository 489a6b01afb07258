"""The broker, used as a doorbell.

A message says only that some step is ready. The worker that gets it takes the most deserving step from SQL,
so a message may be lost, late or delivered twice, and the order of the queue decides nothing.
"""

import logging
import threading
import time
from typing import Any
from urllib.parse import urlsplit

from orbitswarm.errors import InvalidInput

TASK = "orbitswarm.take_step"
QUEUE = "orbitswarm"
_TIMEOUT_SECONDS = 2.0
# After a failure no caller is made to wait for the same timeout again at once.
_PAUSE_SECONDS = 1.0

log = logging.getLogger(__name__)


def celery_app(url: str) -> Any:
    from celery import Celery

    app = Celery("orbitswarm", set_as_current=False, fixups=[])
    app.conf.update(
        broker_read_url=url,
        broker_write_url=url,
        task_default_queue=QUEUE,
        task_serializer="json",
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry=False,
        # A busy worker must not hold a message that an idle one could answer.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
        worker_lost_wait=0.1,
        worker_proc_alive_timeout=60,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options={
            # Else an acknowledgement goes to Redis, and one that fails costs the worker that place for ever.
            "ack_emulation": False,
            "socket_timeout": _TIMEOUT_SECONDS,
            "socket_connect_timeout": _TIMEOUT_SECONDS,
        },
    )
    return app


class Broker:
    """For publishing. It connects on first use, and may be shared by threads but not across a fork."""

    def __init__(self, url: str) -> None:
        if urlsplit(url).scheme not in ("redis", "rediss", "redis+socket"):
            raise InvalidInput(
                "the broker URL should be redis://HOST:PORT/0, rediss://... or redis+socket:///PATH"
            )
        self._url = url
        self._app: Any = None
        self._connection: Any = None
        self._failed_at: float | None = None
        self._lock = threading.Lock()

    def ring(self) -> bool:
        """See to it that a message waits. False where the broker is down; the reconciler then rings later."""
        return self._reach(publish=True)

    def is_up(self) -> bool:
        return self._reach(publish=False)

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.collect()

    def _reach(self, publish: bool) -> bool:
        with self._lock:
            if self._failed_at is not None and time.monotonic() < self._failed_at + _PAUSE_SECONDS:
                return False
            try:
                # Whoever takes the waiting message rings again if more is ready, so one is enough.
                if not self._channel().client.llen(QUEUE) and publish:
                    self._app.send_task(TASK, connection=self._connection, ignore_result=True)
            except Exception as error:  # kombu and redis share no base for theirs
                if self._failed_at is None:
                    log.warning("the broker cannot be reached: %s", error)
                self._failed_at = time.monotonic()
                self.close()
                return False
            self._failed_at = None
            return True

    def _channel(self) -> Any:
        if self._connection is None:
            self._app = self._app or celery_app(self._url)
            self._connection = self._app.connection_for_write(transport_options={"max_retries": 0})
        return self._connection.default_channel
