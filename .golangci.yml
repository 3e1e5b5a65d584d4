version: "2"

run:
  timeout: 15m
  allow-serial-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - unconvert
    - usestdlibvars
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    depguard:
      rules:
        gin-only-in-fronts-and-wiring:
          files:
            - $all
            - "!**/internal/{xcap,omadm,api,bootstrap,console,web,server,cli}/**"
          deny:
            - pkg: github.com/gin-gonic/gin
              desc: only the protocol fronts and the wiring know HTTP routing
        bbolt-only-in-its-store:
          files:
            - $all
            - "!**/internal/store/bolt/**"
          deny:
            - pkg: go.etcd.io/bbolt
              desc: go through the store interface
        test-provider-only-in-ssotest:
          files:
            - $all
            - "!**/internal/auth/ssotest/**"
          deny:
            - pkg: github.com/zitadel/oidc
              desc: it is the identity server of the tests, and no part of the program
        mo-stands-alone:
          files:
            - "**/mo/*.go"
            - "!$test"
          deny:
            - pkg: mcprov/internal
              desc: mo is public and knows nothing of the server
  exclusions:
    presets:
      - std-error-handling

formatters:
  enable:
    - gofmt
