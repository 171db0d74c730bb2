version: "2"

run:
  build-tags: [full]

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - exhaustive
    - gocognit
    - gocritic
    - gosec
    - misspell
    - modernize
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
  settings:
    gocognit:
      min-complexity: 35
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      # Imports go one way: fault, acl ← store ← auth ← role ← company ← the APIs ← server ← cli.
      rules:
        leaves:
          files: ["**/internal/{fault,acl,text,uid,page,cache,throttle,mail}/*.go", "!$test"]
          list-mode: lax
          allow: [rolebook/internal/fault, rolebook/internal/cache, rolebook/internal/uid]
          deny: [{pkg: rolebook/, desc: a leaf package depends on no layer}, {pkg: gorm.io, desc: a leaf package has no database}]
        store:
          files: ["**/internal/{store,snapshot,search}/*.go"]
          deny: [{pkg: rolebook/internal/auth, desc: storage is below auth}]
        auth:
          files: ["**/internal/{store,snapshot,search,auth,outside}/*.go"]
          deny: [{pkg: rolebook/internal/role, desc: role is a higher layer}]
        role:
          files: ["**/internal/{store,snapshot,search,auth,outside,role}/*.go"]
          deny:
            - {pkg: rolebook/internal/company, desc: company is a higher layer}
            - {pkg: rolebook/internal/catalog, desc: catalog is a higher layer}
            - {pkg: rolebook/internal/check, desc: check is a higher layer}
        domain:
          files: ["**/internal/{store,snapshot,search,auth,outside,role,company,catalog,check,domain}/*.go"]
          deny:
            - {pkg: rolebook/internal/api, desc: the domain knows no transport}
            - {pkg: rolebook/graph, desc: the domain knows no transport}
            - {pkg: rolebook/internal/server, desc: the domain knows no transport}
        apis:
          files: ["**/graph/**", "**/internal/{api,web}/**", "!$test"]
          deny:
            - {pkg: rolebook/internal/store, desc: an API calls the domain}
            - {pkg: rolebook/internal/snapshot, desc: an API calls the domain}
            - {pkg: gorm.io, desc: an API calls the domain}
            - {pkg: database/sql, desc: an API calls the domain}
            - {pkg: rolebook/internal/server, desc: the server is a higher layer}
        server:
          files: ["$all", "!**/internal/test/**", "!**/server.go"]
          deny: [{pkg: rolebook/internal/cli, desc: only main calls the command line}]
  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      # The schema describes these fields.
      - {path: /model/, linters: [revive], text: "exported method"}
      # gqlgen binds a type by the name that Adobe gives it.
      - {path: /model/, linters: [revive], text: "CompanyAclResource should be"}
      # Tests run programs, read files and hold passwords of their own making.
      - {path: (_test\.go|^internal/test/), linters: [gosec]}

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [rolebook]
