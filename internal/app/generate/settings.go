package main

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"

	"commandcentral/internal/platform/config"
)

const aboutSettings = `# Settings

Each setting is a variable and a flag of the same name, as ^CC_RATE_LIMIT^ and ^--rate-limit^. The flag wins, and an
empty variable means the default. Lists are separated by commas. Give secrets as variables: other users can see a
process's flags.
A bad setting stops the start with a message that names it.

| Variable | Default | Meaning |
| --- | --- | --- |
`

const afterSettings = `
^serve^ also takes ^--migrate^ (^CC_MIGRATE^) and ^--demo^ (^CC_DEMO^); see [Operations](operations.md).
[configs/commandcentral.env](../configs/commandcentral.env) is an example file.

## The data directory

By default it is ^commandcentral^ in ^$XDG_DATA_HOME^ or ^~/.local/share^, and for root ^/var/lib/commandcentral^.

## Mail

^smtp://^ uses port 587 and insists on STARTTLS, except on loopback or with ^tls=off^. ^smtps://^ uses port 465, with
TLS from the first byte. Percent-encode a password's special characters. Without ^from^, mail comes from
^commandcentral@localhost^.
The server's certificate must be one that the system trusts; on Linux, ^SSL_CERT_FILE^ names a private authority.
`

func settings() []byte {
	ticks := strings.NewReplacer("^", "`")
	var page bytes.Buffer
	fmt.Fprintf(&page, "<!-- %s -->\n\n%s", notice, ticks.Replace(aboutSettings))
	for _, field := range reflect.VisibleFields(reflect.TypeFor[config.Flags]()) {
		variable := field.Tag.Get("env")
		fallback := field.Tag.Get("default")
		help := field.Tag.Get("help")
		if variable == "" {
			continue
		}
		if strings.HasPrefix(fallback, "${") { // it depends on the machine
			help, fallback = strings.Replace(help, " (default: "+fallback+")", "", 1), "See below"
		} else if fallback != "" {
			fallback = "`" + fallback + "`"
		}
		fmt.Fprintf(&page, "| `%s` | %s | %s |\n", variable, fallback, help)
	}
	page.WriteString(ticks.Replace(afterSettings))
	return page.Bytes()
}
