"""Prometheus metrics. The counts of work come from SQL, so they cover every worker and survive restarts."""

import time
from collections.abc import Iterator
from contextlib import suppress

from flask import Flask, Response, current_app, g, request
from prometheus_client import CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from orbitswarm.catalog import status
from orbitswarm.catalog.errors import Unavailable
from orbitswarm_service.api.routing import Routes
from orbitswarm_service.context import broker, database

routes = Routes("service")

_EXTENSION = "orbitswarm.metrics"


class _Service(Collector):
    def collect(self) -> Iterator[Metric]:
        stored = None
        with suppress(Unavailable):
            stored = status.metrics(database())
        up = GaugeMetricFamily("orbitswarm_up", "Whether a part of the service answers", labels=["part"])
        up.add_metric(["database"], stored is not None)
        up.add_metric(["broker"], broker().is_up())
        yield up
        for metric in stored or ():
            family = Metric(metric.name, metric.help, metric.kind)
            for labels, value in metric.samples:
                family.add_sample(metric.name, labels, value)
            yield family


@routes.get("/metrics", role="reader", media=("text/plain",))
def get_metrics() -> Response:
    """Get metrics in Prometheus's text format.

    Also at `/metrics`, where Prometheus looks by default.
    """
    text = generate_latest(current_app.extensions[_EXTENSION])
    return Response(text, content_type="text/plain; version=0.0.4; charset=utf-8")


def keep_metrics(app: Flask) -> None:
    registry = app.extensions[_EXTENSION] = CollectorRegistry()
    registry.register(_Service())
    seconds = Histogram(
        "orbitswarm_request_seconds", "Time to answer a request", ["route", "status"], registry=registry
    )

    @app.before_request
    def start_clock() -> None:
        g.started = time.monotonic()

    @app.after_request
    def record(response: Response) -> Response:
        route = (request.endpoint or "unknown").rpartition(".")[2]
        seconds.labels(route, response.status_code).observe(time.monotonic() - g.started)
        return response

    app.add_url_rule("/metrics", "metrics", routes.routes[0].serve)
