# `make generate` reads this.
schema: [schema.graphqls]
exec:
  filename: generated.go
  package: bigcommerce
model:
  filename: model/generated.go
  package: model
autobind: [rolebook/internal/api/bigcommerce/model]
omit_complexity: true
omit_getters: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true
skip_mod_tidy: true
skip_validation: true

models:
  ID: {model: github.com/99designs/gqlgen/graphql.ID}
  Int: {model: github.com/99designs/gqlgen/graphql.Int}
  Node: {model: rolebook/internal/api/bigcommerce/model.Node}
  CompanyRolesType: {model: rolebook/internal/api/bigcommerce/model.ListedRole}
  CompanyRoleType: {model: rolebook/internal/api/bigcommerce/model.Role}
  CompanyRolePermissionsType: {model: rolebook/internal/api/bigcommerce/model.Grant}
  CompanyPermissionsType: {model: rolebook/internal/api/bigcommerce/model.Permission}
