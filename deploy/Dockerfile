# Build from the top of the checkout: docker build --file deploy/Dockerfile --tag teller .
FROM python:3.11-slim AS build
RUN python -m venv /opt/teller
COPY requirements/server.txt /src/requirements/
RUN /opt/teller/bin/pip install --no-cache-dir --require-hashes --no-deps --requirement /src/requirements/server.txt
COPY pyproject.toml README.md /src/
COPY bot /src/bot
COPY exchanges /src/exchanges
COPY storage /src/storage
RUN /opt/teller/bin/pip install --no-cache-dir --no-deps /src

FROM python:3.11-slim
# Draws tickers in Chinese, Japanese and Korean, which matplotlib's own font lacks.
RUN apt-get update && apt-get install --yes --no-install-recommends fonts-wqy-microhei && rm -rf /var/lib/apt/lists/*
RUN useradd --system --uid 10001 teller && install --directory --owner teller --mode 700 /data
COPY --from=build /opt/teller /opt/teller
ENV PATH=/opt/teller/bin:$PATH \
    MPLCONFIGDIR=/tmp/matplotlib \
    TELLER_LISTEN=0.0.0.0:8080
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/healthz', timeout=8)"]
ENTRYPOINT ["teller"]
CMD ["run"]
