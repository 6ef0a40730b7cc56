version: "2"

run:
  build-tags: [e2e]
  allow-parallel-runners: true

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [commandcentral]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocognit
    - gocritic
    - lll
    - nilerr
    - noctx
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    gocognit:
      min-complexity: 25
    lll:
      line-length: 120
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: exported
          # Types are named after their noun, so that they read well in the OpenAPI document.
          arguments: [disableStutteringCheck]
        - name: package-comments
        - name: context-as-argument
        - name: error-return
        - name: indent-error-flow
        - name: receiver-naming
        - name: unused-parameter
        - name: var-naming
    # Imports point one way: app → domains → component → route, approval, refs → gate → ledger → trail → access → platform.
    depguard:
      rules:
        platform:
          list-mode: lax
          files: ["**/internal/platform/**"]
          allow: [commandcentral/internal/platform]
          deny:
            - {pkg: commandcentral/internal, desc: platform has no business rules}
        access:
          list-mode: lax
          files: ["**/internal/kernel/access/**", "**/internal/kernel/trail/**", "**/internal/kernel/ledger/**", "!$test"]
          allow: [commandcentral/internal/platform, commandcentral/internal/kernel/access, commandcentral/internal/kernel/trail, commandcentral/internal/kernel/ledger, commandcentral/internal/kernel/internal]
          deny:
            - {pkg: commandcentral/internal, desc: this is below the gate}
        gate:
          list-mode: lax
          files: ["**/internal/kernel/gate/**", "!$test"]
          allow: [commandcentral/internal/platform, commandcentral/internal/kernel/access, commandcentral/internal/kernel/trail, commandcentral/internal/kernel/ledger, commandcentral/internal/kernel/internal]
          deny:
            - {pkg: commandcentral/internal, desc: the gate knows no domain and no route}
        domains:
          list-mode: lax
          files: ["**/internal/**", "!**/internal/app/**", "!**/internal/platform/**", "!$test"]
          allow:
            - commandcentral/internal/platform
            - commandcentral/internal/kernel
            - commandcentral/internal/incidents/alert
            - commandcentral/internal/workflows/definition
          deny:
            - {pkg: commandcentral/internal, desc: "a domain asks another through an interface that it declares, and app wires them"}
            - {pkg: github.com/jackc/pgx/v5/pgxpool, desc: a domain reaches the database only through the gate}
  exclusions:
    presets: [std-error-handling]
    rules:
      # Struct tags cannot be wrapped.
      - linters: [lll]
        source: '`(json|query|env|header|placeholder|cmd):'
