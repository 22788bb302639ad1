package web

import (
	"context"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// A listeningPage takes events only while its gate is open.
type listeningPage struct {
	*httptest.ResponseRecorder
	gate   chan struct{}
	events chan string
}

func (p listeningPage) Write(event []byte) (int, error) {
	<-p.gate
	_, data, _ := strings.Cut(string(event), "data: ")
	p.events <- strings.TrimSpace(data)
	return len(event), nil
}

func listen(ctx context.Context, b *broadcast) listeningPage {
	page := listeningPage{httptest.NewRecorder(), make(chan struct{}), make(chan string, 100)}
	go func() { _ = b.serve(page, httptest.NewRequestWithContext(ctx, "GET", "/", nil)) }()
	synctest.Wait()
	return page
}

func (p listeningPage) received() (events []string) {
	for synctest.Wait(); len(p.events) > 0; {
		events = append(events, <-p.events)
	}
	return events
}

func TestAStalledPageHoldsUpNoOtherAndSkipsToTheNewest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var reading, encodings atomic.Int64
		b := newBroadcast(func() ([]byte, error) {
			encodings.Add(1)
			return strconv.AppendInt(nil, reading.Load(), 10), nil
		})
		ctx, leave := context.WithCancel(t.Context())
		stalled, live := listen(ctx, b), listen(ctx, b)
		close(live.gate)
		for range 5 {
			synctest.Wait()
			reading.Add(1)
			time.Sleep(streamInterval)
		}
		synctest.Wait()
		close(stalled.gate)
		expect := func(who string, page listeningPage, want string) {
			if got := strings.Join(page.received(), " "); got != want {
				t.Errorf("%s got %q, want %q", who, got, want)
			}
		}
		expect("the live page", live, "0 1 2 3 4 5")
		expect("the stalled page", stalled, "0 5")
		time.Sleep(3 * time.Second)
		expect("in three seconds without change, a page", live, "5 5 5")

		leave()
		synctest.Wait()
		before := encodings.Load()
		time.Sleep(time.Minute)
		if encodings.Load() != before {
			t.Error("the status is still encoded with no page open")
		}
	})
}
