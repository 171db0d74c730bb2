//go:build !unix

package store

func ownLike(_, _ string) error { return nil }
