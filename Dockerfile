FROM node:22-bookworm-slim AS console
WORKDIR /src/web
COPY web/package.json web/package-lock.json ./
RUN npm ci
COPY configs/policies /src/configs/policies
COPY web ./
RUN npm run build

FROM golang:1.26-bookworm AS server
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
COPY --from=console /src/internal/app/console/dist internal/app/console/dist
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=${VERSION}" -o /commandcentral ./cmd/commandcentral

# The image has no PostgreSQL, so it needs CC_DATABASE_URL and CC_SECRET_KEY.
FROM debian:bookworm-slim
COPY --from=server /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=server /commandcentral /usr/local/bin/commandcentral
USER 65532:65532
ENV CC_LISTEN=0.0.0.0:8080
EXPOSE 8080
ENTRYPOINT ["commandcentral"]
CMD ["serve"]
