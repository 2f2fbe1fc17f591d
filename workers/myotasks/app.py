"""The Celery app that the workers run."""

import logging
import warnings
from contextlib import suppress
from typing import Any

from celery import Celery, signals
from celery.exceptions import SecurityWarning
from django import setup
from redis import RedisError

from myocore.parts.plugins import load_installed
from myotasks.scratch import take_own_folder

# Celery warns root against pickled messages. Ours are JSON, and carry nothing.
warnings.simplefilter("ignore", SecurityWarning)
setup()
# Before the pool forks, so that all of a worker's processes have the same version of each.
load_installed()

from myobench.infrastructure.jobs import queues  # noqa: E402
from myobench.operations.workers import report_worker  # noqa: E402

app = Celery("myotasks", broker=queues.broker_url(), include=["myotasks.tasks"])
app.conf.update(
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    # Longer than any job's own limit. It ends a child too stuck to notice that limit.
    task_time_limit=13 * 3600,
    # The sweeper replaces lost messages, so Redis need not hold them until they are acknowledged.
    # It also spares a hang: after two such acknowledgements fail, a worker never listens again.
    broker_transport_options={"ack_emulation": False, **queues.listening_options()},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    # This cancels only tasks that are acknowledged late, and ours are not. Without it, Celery
    # logs a long warning whenever the connection is lost.
    worker_cancel_long_running_tasks_on_connection_loss=True,
    # Closing the connection after every task would cost more than a cached unit does.
    CELERY_DB_REUSE_MAX=1000,
)


def _without_traceback(record: logging.LogRecord) -> bool:
    """A cancelled or greedy fit ends its process on purpose. The pool's stack adds nothing."""
    if "WorkerLostError" in record.getMessage():
        record.exc_info = record.exc_text = None
    return True


@signals.setup_logging.connect
def _keep_djangos_logging(**_: Any) -> None:
    logging.getLogger("celery.worker.request").addFilter(_without_traceback)
    logging.captureWarnings(True)


@signals.worker_process_init.connect
def _take_scratch(**_: Any) -> None:
    take_own_folder()


@signals.worker_ready.connect
def _report_presence(sender: Any, **_: Any) -> None:
    def report() -> None:
        with suppress(RedisError):
            for queue in app.amqp.queues.consume_from:
                queues.report_presence(queue)
                report_worker(queue, sender.controller.concurrency)

    report()
    sender.timer.call_repeatedly(queues.PRESENCE_SECONDS / 4, report)
