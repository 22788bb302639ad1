package web

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"sync"
	"time"
)

const (
	// streamInterval leaves most of 250 ms for the network and the browser.
	streamInterval = 100 * time.Millisecond
	// heartbeat is the longest silence on a stream, by which a page knows a lost connection.
	heartbeat = time.Second
)

// A broadcast sends one document, encoded once, to any number of pages as server-sent
// events. It has no queues: a slow page gets the newest event when it is ready for one.
type broadcast struct {
	encode func() ([]byte, error)

	mu          sync.Mutex
	pages       int
	stop        context.CancelFunc
	data, event []byte
	began, sent time.Time
	// next is closed when event is replaced.
	next chan struct{}
}

func newBroadcast(encode func() ([]byte, error)) *broadcast {
	return &broadcast{encode: encode, began: time.Now(), next: make(chan struct{})}
}

func (b *broadcast) serve(w http.ResponseWriter, r *http.Request) error {
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // for nginx
	if r.Method == http.MethodHead {
		return nil
	}
	b.join()
	defer b.leave()
	for control := http.NewResponseController(w); ; {
		event, next := b.latest()
		if !send(w, control, event) {
			return nil
		}
		select {
		case <-next:
		case <-r.Context().Done():
			return nil
		}
	}
}

// send is false once the page has gone.
func send(w http.ResponseWriter, control *http.ResponseController, event []byte) bool {
	_, err := w.Write(event)
	return err == nil && control.Flush() == nil
}

// join starts the ticker for the first page: with none open, nothing runs.
func (b *broadcast) join() {
	b.mu.Lock()
	if b.pages++; b.pages == 1 {
		var ctx context.Context
		ctx, b.stop = context.WithCancel(context.Background())
		go b.tick(ctx)
	}
	b.mu.Unlock()
	b.publish()
}

func (b *broadcast) leave() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.pages--; b.pages == 0 {
		b.stop()
	}
}

func (b *broadcast) tick(ctx context.Context) {
	ticker := time.NewTicker(streamInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			b.publish()
		case <-ctx.Done():
			return
		}
	}
}

// publish encodes under the lock, so that an older state never follows a newer one.
func (b *broadcast) publish() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.pages == 0 {
		return
	}
	data, err := b.encode()
	if err != nil {
		b.event = nil // silence makes the pages say that nothing is live
		return
	}
	if bytes.Equal(data, b.data) && time.Since(b.sent) < heartbeat {
		return
	}
	// The id is a clock, by which a page can tell that events are reaching it late.
	b.data, b.sent = data, time.Now()
	b.event = fmt.Appendf(nil, "id: %d\ndata: %s\n\n", b.sent.Sub(b.began).Milliseconds(), data)
	close(b.next)
	b.next = make(chan struct{})
}

func (b *broadcast) latest() (event []byte, next <-chan struct{}) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.event, b.next
}
