// Package e2e tests Rolebook from outside: through HTTP and the command line, on a real database.
// Files with the build tag "full" also need Node, Chromium or PostgreSQL, and run in `make test-all`.
package e2e
