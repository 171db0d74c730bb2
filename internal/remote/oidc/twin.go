package oidc

import (
	"crypto/elliptic"
	"math/big"
	"strings"

	"github.com/golang-jwt/jwt/v5"
)

var curves = map[string]elliptic.Curve{"ES256": elliptic.P256(), "ES384": elliptic.P384(), "ES512": elliptic.P521()}

// twin returns a verified token with its other valid signature, or "" if it has none.
// With ECDSA, whoever has the signature (r, s) also has (r, n − s).
func twin(token string) string {
	parser := jwt.NewParser()
	parsed, parts, err := parser.ParseUnverified(token, jwt.MapClaims{})
	if err != nil || curves[parsed.Method.Alg()] == nil {
		return ""
	}
	signature, _ := parser.DecodeSegment(parts[2]) // It has been verified.
	s := signature[len(signature)/2:]
	new(big.Int).Sub(curves[parsed.Method.Alg()].Params().N, new(big.Int).SetBytes(s)).FillBytes(s)
	return strings.Join([]string{parts[0], parts[1], parsed.EncodeSegment(signature)}, ".")
}
