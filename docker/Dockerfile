# From the root of the repository: docker build --file docker/Dockerfile --tag purlin .
FROM node:22-bookworm-slim AS node

FROM rust:1.95-bookworm AS build
# The build script makes the workbench with npm.
COPY --from=node /usr/local/ /opt/node/
ENV PATH="/opt/node/bin:$PATH"
WORKDIR /source
COPY . .
RUN cargo install --locked --path server --root /purlin && strip /purlin/bin/purlin

FROM debian:bookworm-slim
RUN useradd --uid 10001 --no-create-home purlin && install --directory --owner purlin /data
COPY --from=build /purlin/bin/purlin /usr/local/bin/
COPY docker/health /usr/local/bin/
USER 10001
ENV PURLIN_DATA=/data PURLIN_BIND=0.0.0.0:7878
VOLUME /data
EXPOSE 7878
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s CMD ["health"]
ENTRYPOINT ["purlin"]
CMD ["serve"]
