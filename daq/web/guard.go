package web

import (
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// pagePolicy lets the page use its own files and nothing else. Plots arrive by fetch,
// and are shown from blob: addresses.
const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'"

// A guard decides who may read and who may change.
//
// On loopback a change needs no token, so there a site that points its own name at
// 127.0.0.1 (DNS rebinding) is stopped by the Host header. Beyond loopback any name
// will do: reading is open, and such a site has no token.
type guard struct {
	loopback bool
	hosts    []string
	tokens   *tokenChecker
	origins  http.CrossOriginProtection
}

func (g *guard) wrap(next http.Handler) http.Handler {
	return handler(func(w http.ResponseWriter, r *http.Request) error {
		header := w.Header()
		header.Set("Content-Security-Policy", pagePolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		if err := g.admit(w, r); err != nil {
			return err
		}
		next.ServeHTTP(w, r)
		return nil
	})
}

func (g *guard) admit(w http.ResponseWriter, r *http.Request) error {
	host := hostName(r.Host)
	if g.loopback && !isLocalName(host) && !slices.ContainsFunc(g.hosts, func(h string) bool { return hostName(h) == host }) {
		return refuse(http.StatusForbidden,
			"this daemon does not answer to the name %q; use localhost, or start it with --host and that name", host)
	}
	if r.Method == http.MethodGet || r.Method == http.MethodHead {
		return nil
	}
	if g.origins.Check(r) != nil {
		return refuse(http.StatusForbidden, "another web site may not change anything here; use the rig's own page")
	}
	if !g.needsToken(r) {
		return nil
	}
	return g.checkToken(w, r)
}

// needsToken is true also for a name that only a proxy can have brought to loopback.
func (g *guard) needsToken(r *http.Request) bool {
	return !g.loopback || !isLocalName(hostName(r.Host))
}

func (g *guard) checkToken(w http.ResponseWriter, r *http.Request) error {
	problem := "a change needs the rig's token"
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		accepted, err := g.tokens.accepts(r.Context(), hostName(r.RemoteAddr), strings.TrimSpace(token))
		if accepted || err != nil {
			return err
		}
		problem = "that token is wrong, or has been replaced"
	}
	w.Header().Set("WWW-Authenticate", `Bearer realm="pumpdaq"`)
	return refuse(http.StatusUnauthorized,
		"%s; `pumpdaq token` prints it, to be sent as Authorization: Bearer TOKEN", problem)
}

// hostName is a Host header without its port, brackets or final dot, in lower case.
func hostName(hostPort string) string {
	host, _, err := net.SplitHostPort(hostPort)
	if err != nil {
		host = strings.Trim(hostPort, "[]")
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}

// isLocalName is true for names that mean this machine whatever DNS says.
// Only a client older than any browser sends none.
func isLocalName(host string) bool {
	if ip, err := netip.ParseAddr(host); err == nil {
		return ip.IsLoopback()
	}
	return host == "localhost" || host == ""
}

func isLoopback(address net.Addr) bool {
	tcp, ok := address.(*net.TCPAddr)
	return ok && tcp.IP.IsLoopback()
}
