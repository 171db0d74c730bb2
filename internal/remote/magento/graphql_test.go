package magento

import (
	"testing"
	"time"
)

func TestNetHTTPCannotSendAMutationAgain(t *testing.T) {
	shop, err := New(Config{URL: "https://shop.example", Timeout: time.Second})
	if err != nil {
		t.Fatal(err)
	}
	// Over HTTP/2 it sends again whatever it can read again, even after the shop has run it.
	if shop.newRequest(Call{Query: "mutation{a}", Mutation: true}, false).GetBody != nil {
		t.Error("a mutation's body can be read again")
	}
}
