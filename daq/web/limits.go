package web

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"time"
)

// Limits, each far above what a class needs.
const (
	maxBodyBytes    = 64 << 10
	maxHeaderBytes  = 16 << 10
	sendBufferBytes = 64 << 10
	maxConnections  = 256
	maxStreams      = 128
	maxDownloads    = 8

	headerTimeout  = 5 * time.Second
	requestTimeout = 15 * time.Second
	idleTimeout    = time.Minute
	// stallTimeout bounds each write, not the response, which may rightly last for hours.
	stallTimeout = 20 * time.Second
)

func newBoundedServer(routes http.Handler) *http.Server {
	return &http.Server{
		Handler:           http.MaxBytesHandler(dropStalled(routes), maxBodyBytes),
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       requestTimeout,
		WriteTimeout:      stallTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ConnState:         newConnectionLimit(maxConnections).track,
		ConnContext:       shrinkSendBuffer,
	}
}

// shrinkSendBuffer keeps the system from queueing megabytes of old events for a stalled page.
func shrinkSendBuffer(ctx context.Context, conn net.Conn) context.Context {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetWriteBuffer(sendBufferBytes) // the default works too
	}
	return ctx
}

// dropStalled ends a response whose client has taken nothing for stallTimeout.
func dropStalled(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		paced := &pacedWriter{w, http.NewResponseController(w)}
		next.ServeHTTP(paced, r)
		paced.extend() // for what is still buffered
	})
}

type pacedWriter struct {
	http.ResponseWriter
	control *http.ResponseController
}

func (w *pacedWriter) Write(data []byte) (written int, err error) {
	const piece = 32 << 10
	for first := true; err == nil && (first || written < len(data)); first = false {
		w.extend()
		var n int
		n, err = w.ResponseWriter.Write(data[written:min(written+piece, len(data))])
		written += n
	}
	return written, err
}

func (w *pacedWriter) extend() {
	// This fails only on a closed connection, and then so does the write.
	_ = w.control.SetWriteDeadline(time.Now().Add(stallTimeout))
}

// Unwrap lets an http.ResponseController flush.
func (w *pacedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// atMost refuses a request while limit others are in the handlers that it wraps.
func atMost(limit int, what string) func(handler) handler {
	slots := make(chan struct{}, limit)
	return func(next handler) handler {
		return func(w http.ResponseWriter, r *http.Request) error {
			select {
			case slots <- struct{}{}:
				defer func() { <-slots }()
				return next(w, r)
			default:
				w.Header().Set("Retry-After", "5")
				return refuse(http.StatusServiceUnavailable, "%d %s are open already; try again in a moment", limit, what)
			}
		}
	}
}
