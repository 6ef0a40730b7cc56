package egress

import (
	"errors"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"syscall"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

var (
	globalIPv6 = netip.MustParsePrefix("2000::/3")
	nat64      = netip.MustParsePrefix("64:ff9b::/96")

	// special are the ranges that netip counts as global, and that are not on the internet.
	special = []netip.Prefix{
		netip.MustParsePrefix("0.0.0.0/8"),        // this network
		netip.MustParsePrefix("100.64.0.0/10"),    // carrier-grade NAT, and some clouds' own services
		netip.MustParsePrefix("168.63.129.16/32"), // Azure's host agent
		netip.MustParsePrefix("192.0.0.0/24"),     // protocol assignments
		netip.MustParsePrefix("192.0.2.0/24"),     // documentation
		netip.MustParsePrefix("198.18.0.0/15"),    // benchmarks
		netip.MustParsePrefix("198.51.100.0/24"),  // documentation
		netip.MustParsePrefix("203.0.113.0/24"),   // documentation
		netip.MustParsePrefix("240.0.0.0/4"),      // reserved
		netip.MustParsePrefix("2001::/23"),        // protocol assignments, with Teredo
		netip.MustParsePrefix("2001:db8::/32"),    // documentation
		netip.MustParsePrefix("2002::/16"),        // 6to4, which can wrap any IPv4 address
	}
)

// public reports whether an address is on the internet, in whichever form it is written.
func public(address netip.Addr) bool {
	address = address.WithZone("").Unmap()
	if nat64.Contains(address) {
		bytes := address.As16()
		address = netip.AddrFrom4([4]byte(bytes[12:]))
	}
	return address.IsGlobalUnicast() && !address.IsPrivate() && (address.Is4() || globalIPv6.Contains(address)) &&
		!slices.ContainsFunc(special, func(p netip.Prefix) bool { return p.Contains(address) })
}

var errNotPublic = errors.New("the address is not public")

// refuseNonPublic is a net.Dialer's Control. It sees the very address that is about to be
// connected to, so a name cannot pass the check with one address and then lead to another.
func refuseNonPublic(_, address string, _ syscall.RawConn) error {
	if parsed, err := netip.ParseAddrPort(address); err != nil || !public(parsed.Addr()) {
		return errNotPublic
	}
	return nil
}

// checkPublic refuses early what refuseNonPublic is sure to refuse. It resolves nothing.
func checkPublic(field string, target text.URL) error {
	parsed, err := url.Parse(string(target))
	if err != nil {
		return err
	}
	host := strings.TrimSuffix(strings.ToLower(parsed.Hostname()), ".")
	address, err := netip.ParseAddr(host)
	if (err == nil && !public(address)) || host == "localhost" || strings.HasSuffix(host, ".localhost") {
		return fault.Invalid(field,
			"must not lead to a loopback, private or link-local address, unless the operator sets CC_WEBHOOK_ALLOW_PRIVATE")
	}
	return nil
}
