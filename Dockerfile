FROM python:3.12-slim AS build
RUN python -m venv /opt/orbitswarm
WORKDIR /source
COPY pyproject.toml README.md LICENSE ./
COPY orbitswarm orbitswarm
COPY service service
COPY workers workers
COPY migrations migrations
RUN /opt/orbitswarm/bin/pip install --no-cache-dir .

FROM python:3.12-slim
COPY --from=build /opt/orbitswarm /opt/orbitswarm
RUN useradd --system --create-home --home-dir /var/lib/orbitswarm orbitswarm
ENV PATH=/opt/orbitswarm/bin:$PATH \
    ORBITSWARM_HOME=/var/lib/orbitswarm \
    PYTHONUNBUFFERED=1
USER orbitswarm
WORKDIR /var/lib/orbitswarm
EXPOSE 8000
CMD ["orbitswarm", "serve", "--host", "0.0.0.0", "--port", "8000"]
