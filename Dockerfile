FROM python:3.11-slim AS build
WORKDIR /source
COPY requirements.lock ./
RUN python -m venv /opt/sifproof
RUN /opt/sifproof/bin/pip install --no-cache-dir --requirement requirements.lock
COPY . ./
RUN /opt/sifproof/bin/pip install --no-cache-dir --no-deps . && /opt/sifproof/bin/pip check

FROM python:3.11-slim
RUN groupadd --gid 10001 sifproof && useradd --uid 10001 --gid 10001 --no-log-init --home-dir /data sifproof \
    && install --directory --owner sifproof --group sifproof --mode 700 /data
COPY --from=build /opt/sifproof /opt/sifproof
ENV PATH=/opt/sifproof/bin:$PATH SIFPROOF_DATA_DIR=/data
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz?needs=database'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["sifproof"]
# It refuses this address until a token exists: run the image once with `token create NAME --scope admin`.
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
