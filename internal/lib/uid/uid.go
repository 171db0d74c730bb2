// Package uid reads and writes ids: in decimal, and in the base64 of it that Adobe's GraphQL API uses.
package uid

import (
	"encoding/base64"
	"strconv"

	"rolebook/internal/lib/fault"
)

// Encode writes 2 as Mg==.
func Encode(id int64) string {
	return base64.StdEncoding.EncodeToString(strconv.AppendInt(make([]byte, 0, 20), id, 10))
}

// Decode reads what Encode wrote, and no other spelling of it.
func Decode(s string) (int64, error) {
	decimal, _ := base64.StdEncoding.DecodeString(s)
	if id, ok := Decimal(string(decimal)); ok && Encode(id) == s {
		return id, nil
	}
	return 0, fault.New(fault.Invalid, fault.MalformedID, `Value of uid "%s" is incorrect.`, fault.Clip(s))
}

// Decimal reads an id written in plain digits.
func Decimal(s string) (int64, bool) {
	id, err := strconv.ParseUint(s, 10, 63)
	if err != nil {
		return 0, false
	}
	return int64(id), true
}
