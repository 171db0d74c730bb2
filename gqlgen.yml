# `make generate` reads this. Resolvers are written by hand, one file per subject.
schema: [schema.graphqls]
exec:
  filename: graph/generated.go
  package: graph
model:
  filename: graph/model/generated.go
  package: model
autobind: [rolebook/graph/model]
omit_complexity: true
omit_getters: true
omit_root_models: true
omit_enum_json_marshalers: true
omit_gqlgen_version_in_file_notice: true
skip_mod_tidy: true
skip_validation: true

models:
  ID: {model: github.com/99designs/gqlgen/graphql.ID}
  Int: {model: github.com/99designs/gqlgen/graphql.Int}
  CompanyPermissionReason: {model: rolebook/internal/core/authz.Reason}
  CompanyRoleAction: {model: rolebook/internal/core/role.Action}
  CompanyImportAction: {model: rolebook/internal/core/transfer.Action}
  CompanyImportRow: {model: rolebook/internal/core/transfer.Outcome}
  CompanyEventChange: {model: rolebook/internal/core/event.Change}
  CompanyPermissionCheck:
    model: rolebook/internal/core/authz.Decision
