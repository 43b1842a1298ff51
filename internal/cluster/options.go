package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

	"abcdb/internal/base/badinput"
)

// Options say how to reach the server. They mean what they do in the nats CLI.
// A mistake in them gives an error that matches [sampler.ErrInput].
type Options struct {
	// URL is one server, or several with commas between them.
	URL string
	// A User without a Password is a token.
	User, Password, Token string
	// These name files.
	Creds, NKey, TLSCA, TLSCert, TLSKey string
	// TLSFirst shakes hands before the server's greeting.
	TLSFirst bool
	// Notify, if not nil, is given lines for the user, one at a time.
	Notify func(string)

	// Trusted has coordinators take a worker's results as they are.
	Trusted bool
	// Command tells a coordinator that the simulator is another program, which the
	// signal that stops a worker can reach first.
	Command bool

	// timing replaces defaultTiming in tests.
	timing timing
}

// Servers returns the URL without its secrets, or "" if it is malformed.
func (o Options) Servers() string {
	names, _ := serverNames(o.URL)
	return names
}

// resolve returns the client's settings, and the servers' names without secrets.
func (o Options) resolve() (settings []nats.Option, servers string, err error) {
	if servers, err = serverNames(o.URL); err != nil {
		return nil, "", badinput.Mark(err)
	}
	if settings, err = o.credentials(); err != nil {
		return nil, "", badinput.Mark(err)
	}
	trial := nats.GetDefaultOptions()
	for _, set := range settings {
		if err := set(&trial); err != nil {
			return nil, "", badinput.Mark(err)
		}
	}
	return settings, servers, nil
}

func (o Options) credentials() ([]nats.Option, error) {
	if err := o.checkFiles(); err != nil {
		return nil, err
	}
	var settings []nats.Option
	switch {
	case o.Password != "" && o.User == "":
		return nil, errors.New("--password needs --user")
	case o.Password != "":
		settings = append(settings, nats.UserInfo(o.User, o.Password))
	case o.Token != "" || o.User != "":
		settings = append(settings, nats.Token(cmp.Or(o.Token, o.User)))
	}
	switch {
	case o.Creds != "" && o.NKey != "":
		return nil, errors.New("give --creds or --nkey, not both")
	case o.Creds != "":
		settings = append(settings, nats.UserCredentials(o.Creds))
	case o.NKey != "":
		key, err := nats.NkeyOptionFromSeed(o.NKey)
		if err != nil {
			return nil, fmt.Errorf("--nkey: %w", err)
		}
		settings = append(settings, key)
	}
	if (o.TLSCert == "") != (o.TLSKey == "") {
		return nil, errors.New("--tlscert and --tlskey go together")
	}
	if o.TLSCert != "" {
		settings = append(settings, nats.ClientCert(o.TLSCert, o.TLSKey))
	}
	if o.TLSCA != "" {
		settings = append(settings, nats.RootCAs(o.TLSCA))
	}
	if o.TLSFirst {
		settings = append(settings, nats.TLSHandshakeFirst())
	}
	return settings, nil
}

// checkFiles leaves the paths out of its errors, in case the user gave the
// secret in place of its file.
func (o Options) checkFiles() error {
	for _, file := range []struct{ flag, path string }{
		{"creds", o.Creds}, {"nkey", o.NKey}, {"tlsca", o.TLSCA}, {"tlscert", o.TLSCert}, {"tlskey", o.TLSKey},
	} {
		if file.path == "" {
			continue
		}
		_, err := os.Stat(file.path)
		if failure, ok := errors.AsType[*fs.PathError](err); ok {
			return fmt.Errorf("cannot read the file given as --%s: %w", file.flag, failure.Err)
		}
	}
	return nil
}

// errURL does not quote the URL: in a malformed one, any part may be a secret.
var errURL = errors.New("--nats needs a URL such as nats://host:4222 or tls://host:4222; " +
	"percent-encode any punctuation in a password or token")

func serverNames(urls string) (string, error) {
	var names []string
	for part := range strings.SplitSeq(urls, ",") {
		part = strings.TrimSpace(part)
		hasUser := strings.Contains(part, "@")
		if !strings.Contains(part, "://") {
			if hasUser && len(names) > 0 {
				return "", errURL // the comma may lie inside a password
			}
			part = "nats://" + part
		}
		u, err := url.Parse(part)
		if err != nil || u.Hostname() == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return "", errURL
		}
		if strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return "", errURL
		}
		names = append(names, u.Scheme+"://"+u.Host)
	}
	return strings.Join(names, ","), nil
}
