package cluster

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"abcdb/internal/tests/natstest"
	"abcdb/sampler"
)

func TestBadOptionsAreRefusedWithoutTheirSecrets(t *testing.T) {
	const url = "nats://127.0.0.1:1"
	for _, c := range []struct {
		options Options
		want    string
	}{
		{Options{}, "needs a URL"},
		{Options{URL: "http://ann:s3cret@127.0.0.1"}, "needs a URL"},
		{Options{URL: "nats://ann:s3cret%zz@127.0.0.1"}, "percent-encode"},
		{Options{URL: "nats://ann:s3cret/x@127.0.0.1"}, "percent-encode"},
		{Options{URL: "nats://s3cret#x@127.0.0.1"}, "percent-encode"},
		{Options{URL: "nats://s3cret,x@127.0.0.1"}, "percent-encode"},
		{Options{URL: url, Password: "s3cret"}, "needs --user"},
		{Options{URL: url, NKey: "s3cret"}, "--nkey"},
		{Options{URL: url, Creds: "s3cret"}, "--creds"},
		{Options{URL: url, NKey: writeFile(t, []byte("s3cret"))}, "--nkey"},
		{Options{URL: url, TLSCert: writeFile(t, nil)}, "go together"},
		{Options{URL: url, TLSCA: writeFile(t, []byte("s3cret"))}, "certificate"},
	} {
		err := Probe(t.Context(), c.options)
		if !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%+v: got %v, want %q", c.options, err, c.want)
		}
	}
}

func TestCredentials(t *testing.T) {
	t.Parallel()
	public, seed := newNKey(t)
	_, otherSeed := newNKey(t)
	cert, key := newCertificate(t)
	const password, token = `authorization { user: ann, password: "s3cret/1", timeout: 30 }`, `authorization { token: s3cret, timeout: 30 }`
	const restricted = `authorization { timeout: 30, users: [{user: ann, password: s3cret, permissions: {
		publish: ["abcdb.>", "_INBOX.>", "$JS.API.>", "$JS.ACK.>"], subscribe: ["abcdb.>", "_INBOX.>"]}}] }`
	for name, c := range map[string]struct {
		config       string
		right, wrong Options
	}{
		"password":        {password, Options{User: "ann", Password: "s3cret/1"}, Options{User: "ann", Password: "s3cret/2"}},
		"password in URL": {password, Options{URL: "nats://ann:s3cret%2F1@"}, Options{URL: "ann:s3cret@"}},
		"token":           {token, Options{Token: "s3cret"}, Options{Token: "s3cret2"}},
		"token as user":   {token, Options{User: "s3cret"}, Options{}},
		"token in URL":    {token, Options{URL: "nats://s3cret@"}, Options{URL: "nats://s3cret2@"}},
		"nkey":            {fmt.Sprintf("authorization { users: [{nkey: %s}], timeout: 30 }", public), Options{NKey: seed}, Options{NKey: otherSeed}},
		"restricted user": {restricted, Options{User: "ann", Password: "s3cret"}, Options{}},
		"TLS first": {
			fmt.Sprintf("tls { cert_file: %q, key_file: %q, handshake_first: true, timeout: 30 }", cert, key),
			Options{TLSCA: cert, TLSFirst: true}, Options{TLSFirst: true},
		},
		"mutual TLS": {
			fmt.Sprintf("tls { cert_file: %q, key_file: %q, ca_file: %[1]q, verify: true, timeout: 30 }", cert, key),
			Options{TLSCA: cert, TLSCert: cert, TLSKey: key}, Options{TLSCert: cert, TLSKey: key},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, natstest.Embedded, c.config)
			c.right.URL += r.server.Address
			c.wrong.URL += r.server.Address
			c.right.Notify, c.right.timing, c.wrong.timing = r.options().Notify, r.timing, r.timing
			_, err := NewCoordinator(t.Context(), c.wrong, testIdentity, "run", nil)
			if err == nil || !strings.Contains(err.Error(), r.server.Address) || strings.Contains(err.Error(), "s3cret") {
				t.Errorf("wrong credentials: %v", err)
			}
			r.open()
			r.serve(c.right, testIdentity, r, 1)
			coordinator, err := NewCoordinator(t.Context(), c.right, testIdentity, "run", nil)
			if err != nil {
				t.Fatal(err)
			}
			r.ask(coordinator, 0, 2).check()
			if err := coordinator.Close(true); err != nil {
				t.Error(err)
			}
			r.server.Stop()
			r.awaitLine("lost the NATS server")
			r.await("no line holds a secret", func() bool { return !strings.Contains(fmt.Sprint(r.lines), "s3cret") })
		})
	}
}

func TestUnusableServerIsAnError(t *testing.T) {
	t.Parallel()
	plain, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true})
	if err != nil {
		t.Fatal(err)
	}
	plain.Start()
	defer plain.Shutdown()
	natstest.Eventually(t, "the server is ready", func() bool { return plain.ReadyForConnections(time.Second) })
	for url, want := range map[string]string{
		plain.ClientURL():                       "nats-server -js",
		"ann:s3cret@" + natstest.FreeAddress(t): "cannot use the NATS server at nats://127.0.0.1:",
	} {
		err := Serve(t.Context(), Options{URL: url, timing: testTiming}, testIdentity, nil, 1)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAUserWithoutPermissionIsToldSo(t *testing.T) {
	t.Parallel()
	r := newRig(t, natstest.Embedded, `authorization { timeout: 30, users: [{user: ann, password: s3cret, permissions: {publish: ["abcdb.>"]}}] }`)
	o := r.options()
	o.User, o.Password, o.timing.exchange, o.timing.patience = "ann", "s3cret", 100*time.Millisecond, time.Hour
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if err := Probe(ctx, o); err == nil || !strings.Contains(err.Error(), "may lack permission") {
		t.Errorf("got %v", err)
	}
}

func writeFile(t *testing.T, content []byte) string {
	path := filepath.ToSlash(filepath.Join(t.TempDir(), "file"))
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newNKey(t *testing.T) (public, seedFile string) {
	pair, err := nkeys.CreateUser()
	must(t, err)
	public, err = pair.PublicKey()
	must(t, err)
	seed, err := pair.Seed()
	must(t, err)
	return public, writeFile(t, seed)
}

// newCertificate makes one that signs itself, for both server and client.
func newCertificate(t *testing.T) (certFile, keyFile string) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true,
	}
	cert, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	return writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})),
		writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}))
}
