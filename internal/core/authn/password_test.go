package authn_test

import (
	"net/netip"
	"strings"
	"testing"

	"rolebook/internal/lib/fault"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestPasswordStrength(t *testing.T) {
	f := fixture.New(t)
	for password, want := range map[string]fault.Code{
		"": fault.WeakPassword, "Ab1!xyz": fault.WeakPassword, "abcdefghij1": fault.WeakPassword, strings.Repeat("a", 257): fault.WeakPassword,
		"twelve chars": "", "Abcdefg1": "", strings.Repeat("ü", 256): "",
	} {
		if got := fixture.Code(fixture.ErrOf(f.Authn.HashPassword(t.Context(), password))); got != want {
			t.Errorf("%.20q: got %q, want %q", password, got, want)
		}
	}
}

func TestAPasswordIsTheSameInEveryUnicodeForm(t *testing.T) {
	f := fixture.New(t)
	rig.Must(t, f.Authn.ChangePassword(t.Context(), f.Admin.Caller(), fixture.Password, "pa\u0308ssword\u00a0of some length", netip.Addr{}))
	_, _, err := f.Authn.SignIn(t.Context(), f.Admin.Email, "pässword of some length", netip.Addr{})
	rig.Must(t, err)
}
