package authn

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
)

// secretPrefix lets people and secret scanners tell Rolebook's random tokens from others.
const secretPrefix = "rb_"

// NewSecret returns a random token, and the hash that is stored in its place.
func NewSecret() (secret, hash string) {
	secret = secretPrefix + rand.Text() + rand.Text()
	return secret, HashSecret(secret)
}

// HashSecret is the form in which a random token is stored. It needs no salt or stretching.
func HashSecret(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}
