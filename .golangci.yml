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
      # Each group lists the packages of ours that it may import. docs/architecture.md draws the order.
      rules:
        lib:
          files: ["**/internal/lib/**", "!$test"]
          list-mode: lax
          allow: [rolebook/internal/lib]
          deny:
            - {pkg: rolebook/, desc: a helper imports only other helpers}
            - {pkg: gorm.io, desc: only the store and the rules use the database}
            - {pkg: database/sql, desc: only the store and the rules use the database}
        types:
          files: ["**/internal/core/*.go", "**/internal/core/{acl,cart}/*.go", "!$test"]
          list-mode: lax
          allow: [rolebook/internal/lib, rolebook/internal/core/acl]
          deny:
            - {pkg: rolebook/, desc: the basic types do no I/O}
            - {pkg: gorm.io, desc: only the store and the rules use the database}
            - {pkg: database/sql, desc: only the store and the rules use the database}
        store:
          files: ["**/internal/store/**", "!$test"]
          list-mode: lax
          allow: [rolebook/internal/lib, rolebook/internal/store]
          deny:
            - {pkg: rolebook/, desc: the store is below the rules}
        core:
          files: ["**/internal/core/**", "!$test"]
          list-mode: lax
          allow: [rolebook/internal/lib, rolebook/internal/core, rolebook/internal/store]
          deny:
            - {pkg: rolebook/, desc: the rules know no transport}
        # The order inside core.
        below-job:
          files: ["**/internal/core/snapshot/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/job, desc: it is above this package}]
        below-mail:
          files: ["**/internal/core/{snapshot,job}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/mail, desc: it is above this package}]
        below-event:
          files: ["**/internal/core/{snapshot,job,mail}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/event, desc: it is above this package}]
        below-structure:
          files: ["**/internal/core/{snapshot,job,mail,event}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/structure, desc: it is above this package}]
        below-authn:
          files: ["**/internal/core/{snapshot,job,mail,event,structure}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/authn, desc: it is above this package}]
        below-authz:
          files: ["**/internal/core/{snapshot,job,mail,event,structure,authn}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/authz, desc: it is above this package}]
        below-role:
          files: ["**/internal/core/{snapshot,job,mail,event,structure,authn,authz}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/role, desc: it is above this package}]
        below-team:
          files: ["**/internal/core/{snapshot,job,mail,event,structure,authn,authz,role}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/team, desc: it is above this package}]
        below-rate:
          files: ["**/internal/core/{snapshot,job,mail,event,structure,authn,authz,role,team}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/rate, desc: it is above this package}]
        below-credit:
          files: ["**/internal/core/{snapshot,job,mail,event,structure,authn,authz,role,team,rate}/*.go", "!$test"]
          deny:
            - {pkg: rolebook/internal/core/credit, desc: it is above this package}
            - {pkg: rolebook/internal/core/address, desc: it is above this package}
            - {pkg: rolebook/internal/core/delegate, desc: it is above this package}
        below-purchase:
          files: ["**/internal/core/{snapshot,job,mail,event,structure,authn,authz,role,team,rate,credit,address,delegate}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/purchase, desc: it is above this package}]
        below-audit:
          files: ["**/internal/core/{snapshot,job,mail,event,structure,authn,authz,role,team,rate,credit,address,delegate,purchase}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/audit, desc: it is above this package}]
        below-member:
          files: ["**/internal/core/{snapshot,job,mail,event,structure,authn,authz,role,team,rate,credit,address,delegate,purchase,audit}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/member, desc: it is above this package}]
        below-company:
          files: ["**/internal/core/{snapshot,job,mail,event,structure,authn,authz,role,team,rate,credit,address,delegate,purchase,audit,member}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/company, desc: it is above this package}]
        below-manifest:
          files: ["**/internal/core/{snapshot,job,mail,event,structure,authn,authz,role,team,rate,credit,address,delegate,purchase,audit,member,company}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/manifest, desc: it is above this package}]
        below-transfer:
          files: ["**/internal/core/{snapshot,job,mail,event,structure,authn,authz,role,team,rate,credit,address,delegate,purchase,audit,member,company,manifest}/*.go", "!$test"]
          deny: [{pkg: rolebook/internal/core/transfer, desc: it is above this package}]
        remote:
          files: ["**/internal/remote/**", "!$test"]
          list-mode: lax
          allow: [rolebook/internal/lib, rolebook/internal/remote, rolebook/internal/core/authn, rolebook/internal/core/mail, rolebook/internal/core/job, rolebook/internal/core/cart, rolebook/internal/core/rate, rolebook/internal/core/purchase]
          deny:
            - {pkg: rolebook/, desc: a client of another service holds no rule}
            - {pkg: gorm.io, desc: only the store and the rules use the database}
            - {pkg: database/sql, desc: only the store and the rules use the database}
        app:
          files: ["**/internal/app/**", "!$test"]
          list-mode: lax
          allow: [rolebook/internal/lib, rolebook/internal/core, rolebook/internal/store, rolebook/internal/remote]
          deny:
            - {pkg: rolebook/, desc: the wiring knows no transport}
        apis:
          files: ["**/graph/**", "**/internal/{api,web}/**", "!$test"]
          list-mode: lax
          allow: [rolebook/graph, rolebook/internal/lib, rolebook/internal/api, rolebook/internal/core, rolebook/internal/store/search, rolebook/internal/remote/magento]
          deny:
            - {pkg: rolebook/, desc: an API calls the rules}
            - {pkg: gorm.io, desc: only the store and the rules use the database}
            - {pkg: database/sql, desc: only the store and the rules use the database}
        server:
          files: ["**/internal/server/**"]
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
