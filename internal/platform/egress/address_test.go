package egress

import (
	"net/netip"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/platform/text"
)

// These call the rule with texts. Nothing here is dialled or resolved.

func TestOnlyAddressesOnTheInternetArePublic(t *testing.T) {
	t.Parallel()
	for want, addresses := range map[bool][]string{
		true: {
			"1.2.3.4", "9.255.255.255", "11.0.0.0", "100.63.255.255", "100.128.0.0", "172.15.255.255", "172.32.0.0",
			"223.255.255.255",
			"2600::1", "::ffff:1.2.3.4", "64:ff9b::1.2.3.4",
		},
		false: {
			"127.0.0.1", "127.255.255.254", "::1", "0.0.0.0", "0.1.2.3", "::",
			"10.0.0.1", "172.16.0.1", "172.31.255.255", "192.168.1.1", "fc00::1", "fd12::1", "fec0::1",
			"169.254.0.1", "169.254.255.255", "fe80::1", "fe80::1%eth0", "2001:db8::1%eth0",
			"100.64.0.1", "192.0.0.1", "198.18.0.1", "203.0.113.1", "224.0.0.1", "240.0.0.1", "255.255.255.255", "ff02::1",
			"::ffff:127.0.0.1", "::ffff:10.0.0.1", "::127.0.0.1", "64:ff9b::10.0.0.1", "64:ff9b:1::1", "2002:7f00:1::",
			"2001::1",
		},
	} {
		for _, address := range addresses {
			parsed := netip.MustParseAddr(address)
			assert.Equal(t, want, public(parsed), address)
			assert.Equal(t, want, refuseNonPublic("tcp", netip.AddrPortFrom(parsed, 443).String(), nil) == nil, address)
		}
	}
	assert.ErrorIs(t, refuseNonPublic("tcp", "no address", nil), errNotPublic)
}

func TestAURLThatIsSureToBeRefusedIsRefusedEarly(t *testing.T) {
	t.Parallel()
	for _, url := range []text.URL{
		"http://127.0.0.1:8080/", "http://[::1]/", "http://[::ffff:10.0.0.1]/", "http://[fe80::1%25eth0]/",
		"https://192.168.0.1./",
		"http://LOCALHOST/", "http://localhost.:80/", "http://app.localhost/",
	} {
		assert.ErrorContains(t, checkPublic("url", url), "CC_WEBHOOK_ALLOW_PRIVATE", url)
	}
	for _, url := range []text.URL{"https://hooks.example.com/a", "http://1.2.3.4/", "https://localhost.example.com/"} {
		assert.NoError(t, checkPublic("url", url), url)
	}
}
