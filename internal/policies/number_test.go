package policies

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNumbersKeepTheirDigitsAndMixInArithmetic(t *testing.T) {
	const sent = `{"account": 7300000000000000002, "spelt": 7.300000000000000002e18, "pointed": 7300000000000000002.0,
		"unsigned": 18000000000000000001, "huge": 1234567890123456789012345, "neighbour": 1234567890123456789012346,
		"round": 1e20,
		"odd": 1e23, "below": -1e23, "e16": 1e16,
		"amount": 60, "price": 0.75, "n": 1000000, "a": 7, "b": 2, "list": [7300000000000000001, 5], "text": "x",
		"nothing": null}`
	evaluate := func(source string) (bool, error) {
		c, mistakes := compile(strings.ReplaceAll(source, "$", "context."), truth)
		require.Empty(t, mistakes, source)
		return c.holds(&question{context: object{sent: Properties{&sentObject{text: []byte(sent)}}}})
	}
	for _, source := range []string{
		"$account != 7300000000000000001", "$account == 7300000000000000002", "$account > 7300000000000000001",
		"$spelt == 7300000000000000002", "$spelt != 7300000000000000001", "$pointed != 7300000000000000001",
		"!($account in [7300000000000000001])", "!($account in $list)", "$account - 1 in $list",
		"-$account == -7300000000000000002", "$unsigned == 18000000000000000001u", "$unsigned != 18000000000000000000u",
		"-$unsigned < 0", "$huge != $neighbour", "$huge < $neighbour", "100 < $huge", "$huge > 1e20",
		"string($huge) == '1234567890123456789012345'", "$neighbour - $huge == 1", "$round == 1e20", "1e20 == $round",
		"$amount * 2 > 100", "2 * $amount == 120", "$price * 2 > 1.4", "$amount + size($text) == 61",
		"$amount % 7 == 4", "$a % $b == 1", "double($amount * 2) == 120.0", "int($price * 4) == 3",
		"string($n) == '1000000'", "string($amount * 2) == '120'", "$a / 2 > 3",
		"string($account) == '7300000000000000002'", "$account != 7300000000000000001.0",
		"$neighbour != 1234567890123456789012345.0", "$account * 2 > 100", "$e16 * 1000 > 100",

		// These were so before.
		"$odd == 1e23", "1e23 == $odd", "$odd <= 1e23", "!($odd > 1e23)", "$below == -1e23", "'é' != '' &&\n $odd in [1e23]",
		"double($odd) == 1e23", "$odd * 0.5 == 5e22", "double($odd) >= 1e23", "$huge in [1234567890123456789012345.0]",
		"$account in [7300000000000000002.0]", "$amount < 1e18", "($e16 * 2.0) / ($e16 * 3.0) > 0.5",
		"-($e16 * 1.0 * 1000.0) < 0.0", "type($e16) == double", "type($huge) == double", "type(1e18) == double",
		"int($account) / 1000000000000000000 == 7", "type(int($account)) == int", "1e308 * 10.0 > 1e308",
		"-size($text) == -1", "type($text) == string", "$amount * 2.0 == 120.0", "$a / $b == 3.5", "7 / 2 == 3",
		"int($a) / 2 == 3", "type($amount) == double", "string($price) == '0.75'", "$account / $unsigned > 0.4",
		"$account * $account > 1e37", "$account * 1.5 > 1e19", "$a / 0.0 > 1e300", "-$amount == -60",
		"$text + 'y' == 'xy'", "$list + [1] != []", "now + duration('1h') > now", "int('12') == 12", "'a' < $text",
		"string(true) == 'true'",
	} {
		holds, err := evaluate(source)
		assert.NoError(t, err, source)
		assert.True(t, holds, source)
	}
	for _, source := range []string{
		"$text * 2 > 0", "$text > 1", "$nothing > 1", "$price % 2 == 0", "$a % 0 == 0", "string($nothing) == 'null'",
		"string($list) == ''", "-$text == 1",
	} {
		_, err := evaluate(source)
		assert.Error(t, err, source)
	}
}
