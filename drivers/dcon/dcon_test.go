package dcon

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pumpdaq/config"
	"pumpdaq/drivers"
	"pumpdaq/drivers/internal/memline"
)

const timeout = 200 * time.Millisecond

// A rack is modules 1 and 2. Input n of module m holds m + n/10.
type rack struct {
	checksum, echo bool
	// format is the last byte of the settings. Without one, $ commands are ignored.
	format string
	// spoil may change or delay a reply; "" is silence.
	spoil func(address int, reply string) (string, time.Duration)

	// busyUntil keeps each module's replies in order.
	busyUntil [3]time.Time
}

func (r *rack) sealed(text string) string {
	if r.checksum {
		sum := 0
		for _, c := range text {
			sum += int(c)
		}
		text += fmt.Sprintf("%02X", sum%256)
	}
	return text + "\r"
}

func (r *rack) answer(line *memline.Line, request []byte) {
	if r.echo {
		line.Send(string(request))
	}
	command := string(request[:4])
	address, _ := strconv.Atoi(command[1:3])
	var reply string
	switch {
	case string(request) != r.sealed(command) || address < 1 || address > 2:
		return
	case command[0] == '#' && command[3] < '8':
		reply = fmt.Sprintf(">+0%d.%c00", address, command[3])
	case command[0] == '#':
		reply = "?" + command[1:3]
	case r.format == "":
		return
	case command[3] == '2':
		reply = "!" + command[1:3] + "0806" + r.format
	default:
		reply = "!" + command[1:3] + "4017P"
	}
	reply, delay := r.sealed(reply), time.Duration(0)
	if r.spoil != nil {
		reply, delay = r.spoil(address, reply)
	}
	busy := &r.busyUntil[address]
	*busy = time.Now().Add(max(time.Until(*busy), 0) + delay + 15*time.Millisecond)
	line.SendAfter(time.Until(*busy), reply)
}

// A tally counts samples by channel and outcome, as in "1.0 ok".
type tally struct {
	counts   map[string]int
	lastGood map[string]time.Duration
	sent     string
}

// poll reads channels named as their values, and fails on any other value.
func (r *rack) poll(t *testing.T, length time.Duration, names ...string) tally {
	got := tally{counts: map[string]int{}, lastGood: map[string]time.Duration{}}
	synctest.Test(t, func(t *testing.T) {
		var channels []config.Channel
		for _, name := range names {
			channels = append(channels, config.Channel{Name: name, UnitID: name[0] - '0', Input: int(name[2] - '0'), Rate: 10})
		}
		ctx, stop := context.WithTimeout(t.Context(), length)
		defer stop()
		line := memline.New(ctx, r.answer)
		line.Send(r.sealed(">+09.900")) // from before the port was opened
		in := New(config.Bus{Port: "/dev/adam", Timeout: timeout, Checksum: r.checksum}, channels, drivers.NewClock())
		_ = in.(*instrument).poll(ctx, line, func(s drivers.Sample) {
			if s.Fault != nil {
				got.counts[s.Channel+" "+string(s.Fault.Kind)]++
				return
			}
			got.counts[s.Channel+" ok"]++
			got.lastGood[s.Channel] = s.At
			if want, _ := strconv.ParseFloat(s.Channel, 64); s.Raw != want {
				t.Errorf("channel %s got %v at %v", s.Channel, s.Raw, s.At)
			}
		})
		got.sent = line.Written()
	})
	return got
}

func TestModulesAreReadAtTheirRates(t *testing.T) {
	onlyReads := regexp.MustCompile(`^((#0[12]\d|\$0[12][2M])([\dA-F]{2})?\r)+$`)
	for _, r := range []rack{{format: "00"}, {format: "40", checksum: true}, {format: "80", echo: true}, {}} {
		got := r.poll(t, 30*time.Second, "1.0", "1.7", "2.3")
		if min(got.counts["1.0 ok"], got.counts["1.7 ok"], got.counts["2.3 ok"]) < 280 || !onlyReads.MatchString(got.sent) {
			t.Errorf("%+v gave %v after %.80q", r, got.counts, got.sent)
		}
	}
}

// The examples are those of the ICP DAS M-7084 and Advantech ADAM-5000 manuals.
func TestChecksum(t *testing.T) {
	if got := checksum("$012"); got != "B7" {
		t.Errorf("got %s", got)
	}
	if reply, ok := replyIn("\x00!07+2.0500D8", true); !ok || reply != "!07+2.0500" {
		t.Errorf("got %q", reply)
	}
}

func TestEachFailureHasItsKind(t *testing.T) {
	value := func(field string) rack {
		return rack{format: "00", spoil: func(_ int, reply string) (string, time.Duration) {
			return strings.Replace(reply, "+01.000", field, 1), 0
		}}
	}
	for _, c := range []struct {
		rack rack
		want string
	}{
		{rack{format: "00"}, "3.0 timeout"},
		{rack{format: "00"}, "1.9 refused"},
		{rack{format: "01"}, "1.0 no-value"}, // per cent
		{value("+9999.9"), "1.0 overload"},
		{value("-9999.9"), "1.0 underload"},
		{value("       "), "1.0 no-value"},
		{value("0CCD"), "1.0 garbled"},
		{value("+1.000"), "1.0 garbled"},
	} {
		if got := c.rack.poll(t, 5*time.Second, c.want[:3]).counts; len(got) != 1 || got[c.want] == 0 {
			t.Errorf("got %v, want only %s", got, c.want)
		}
	}
}

func TestAModuleThatIsOffSparesTheOtherAndRecovers(t *testing.T) {
	const outage = 20 * time.Second
	var start time.Time
	r := rack{format: "00", spoil: func(address int, reply string) (string, time.Duration) {
		if start.IsZero() {
			start = time.Now()
		}
		if since := time.Since(start); address == 2 && since > time.Second && since < outage {
			return "", 0
		}
		return reply, 0
	}}
	got := r.poll(t, outage+2*time.Second, "1.0", "1.1", "2.0", "2.1")
	if got.counts["1.0 ok"] < 220*8/10 || got.counts["2.1 timeout"] == 0 || got.lastGood["2.1"] < outage {
		t.Errorf("got %v, and module 2 last at %v", got.counts, got.lastGood["2.1"])
	}
}

func TestALateReplyIsNeverAnotherChannelsValue(t *testing.T) {
	for _, format := range []string{"00", ""} {
		for late := timeout; late < 8*timeout; late += 17 * time.Millisecond {
			replies := 0
			r := rack{format: format, spoil: func(_ int, reply string) (string, time.Duration) {
				if replies++; replies == 30 {
					return reply, late
				}
				return reply, 0
			}}
			got := r.poll(t, 6*time.Second, "1.0", "1.1", "2.0", "2.1")
			if format != "" && min(got.lastGood["1.0"], got.lastGood["2.1"]) < 5*time.Second {
				t.Errorf("after a reply %v late, the last values came at %v", late, got.lastGood)
			}
		}
	}
}

func TestMixedFaultsGiveNoWrongValue(t *testing.T) {
	for _, checked := range []bool{false, true} {
		random := rand.New(rand.NewPCG(7, 8))
		r := rack{format: "00", checksum: checked, echo: checked, spoil: func(_ int, reply string) (string, time.Duration) {
			at := random.IntN(len(reply))
			switch random.IntN(100) {
			case 0:
				return "", 0
			case 1:
				return reply, time.Duration(random.Int64N(int64(5 * timeout)))
			case 2:
				return reply[:at] + reply[at+1:], 0
			case 3:
				return reply[:at] + "7" + reply[at:], 0
			case 4:
				return "\x00" + reply + "\x00", 0
			case 5:
				if checked { // without a checksum, one digit can turn into another
					return reply[:at] + string(reply[at]^1<<random.IntN(7)) + reply[at+1:], 0
				}
			}
			return reply, 0
		}}
		if got := r.poll(t, 4*time.Minute, "1.0", "1.1", "2.0", "2.1"); got.counts["2.1 ok"] < 600 {
			t.Errorf("got %v", got.counts)
		}
	}
}

// A read is 14 characters of 10 bits: 14.6 ms at 9600 baud.
func TestLineLoad(t *testing.T) {
	got := LineLoad(config.Bus{Port: "/dev/adam", Baud: 9600}, []config.Channel{{Rate: 10}, {Rate: 50}})
	if math.Abs(got-0.875) > 1e-4 {
		t.Errorf("got %v", got)
	}
}

func FuzzReply(f *testing.F) {
	f.Add(">+01.250", false)
	f.Add("!01200600AA", true)
	f.Fuzz(func(t *testing.T, line string, checked bool) {
		reply, _ := replyIn(line, checked)
		inEngineeringUnits(reply)
		if value, kind := parseValue(strings.TrimPrefix(reply, ">")); kind == "" && !(math.Abs(value) < 9999.9) {
			t.Errorf("%q gave %v", line, value)
		}
	})
}
