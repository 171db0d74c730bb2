// Package rig starts real servers on real databases for tests and benchmarks, and talks to them over HTTP.
package rig
