FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN make build VERSION=$VERSION && mkdir -m 700 /empty

FROM scratch
# The authorities are for reaching an identity server or a database over TLS.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/bin/mcprov /mcprov
COPY --from=build --chown=65532:65532 /empty /data
USER 65532:65532
# Large workbooks and uploaded backups pass through TMPDIR, and the image has no other place to write.
ENV MCPROV_DATA=/data MCPROV_LISTEN=:8080 TMPDIR=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --start-period=60s CMD ["/mcprov", "health"]
ENTRYPOINT ["/mcprov"]
CMD ["serve"]
