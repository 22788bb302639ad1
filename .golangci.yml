version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - misspell
    - nilerr
    - unconvert
  exclusions:
    presets:
      - std-error-handling
    rules:
      # The second dashboard schema is experimental in Grafana 12, which file provisioning must work on.
      - path: deploy/grafana/
        text: "SA1019: .*DashboardBuilder is deprecated"
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
