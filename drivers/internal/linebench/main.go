//go:build linux

// Linebench measures how much of a Modbus RTU line pumpdaq uses while it records,
// beside four other clients, on a pseudo-terminal that is paced like a wire.
//
//	go run ./drivers/internal/linebench
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

var bauds = []int{9600, 115200}

type options struct {
	rounds             int
	length             time.Duration
	only, daemon, rate string
}

func main() {
	var o options
	flag.IntVar(&o.rounds, "rounds", 5, "how many turns each client has at each baud rate")
	flag.DurationVar(&o.length, "time", 2*time.Second, "how long a turn is measured")
	flag.StringVar(&o.only, "only", "", "measure only the clients whose name contains this")
	flag.StringVar(&o.daemon, "pumpdaq", "", "the pumpdaq to measure (default: one built from this checkout)")
	flag.StringVar(&o.rate, "rate", "max", "the rate of pumpdaq's channels, such as \"10 Hz\" to see its CPU time in ordinary use")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	var err error
	switch {
	case flag.Arg(0) == peerCommand:
		stop()
		err = runPeer(flag.Args()[1:])
	case o.rounds < 1 || o.length <= 0 || flag.NArg() > 0:
		flag.Usage()
		os.Exit(2)
	default:
		err = compare(ctx, o)
	}
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "linebench:", err)
		os.Exit(1)
	}
}

// compare has the clients take turns, so that a busy spell of the machine falls on all.
func compare(ctx context.Context, o options) error {
	dir, err := os.MkdirTemp("", "linebench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	clients, err := prepareClients(ctx, dir, o)
	if err != nil {
		return err
	}
	turns := map[string]map[int][]tally{}
	for round := range o.rounds {
		fmt.Fprintf(os.Stderr, "round %d of %d\n", round+1, o.rounds)
		for _, c := range clients {
			if round == 0 {
				turns[c.name] = map[int][]tally{}
			}
			for _, baud := range bauds {
				t, err := measure(ctx, c, baud, o.length)
				if err != nil {
					return fmt.Errorf("%s at %d baud: %w", c.name, baud, err)
				}
				turns[c.name][baud] = append(turns[c.name][baud], t)
			}
		}
	}
	fmt.Print("| Client |")
	for _, baud := range bauds {
		fmt.Printf(" %d baud, %.1f reads/s | Early | Lag | CPU |", baud, 1/paceAt(baud).cycle().Seconds())
	}
	fmt.Printf("\n|---|%s\n", strings.Repeat("---|---|---|---|", len(bauds)))
	for _, c := range clients {
		fmt.Printf("| %s |", c.name)
		for _, baud := range bauds {
			fmt.Print(summary(turns[c.name][baud], paceAt(baud)))
		}
		fmt.Println()
	}
	return nil
}

// summary gives the median turn with the range of all, and the early requests and median lag of all.
func summary(turns []tally, p pace) string {
	share := func(t tally) float64 { return 100 * float64(len(t.lags)) * p.cycle().Seconds() / t.elapsed.Seconds() }
	slices.SortFunc(turns, func(a, b tally) int { return cmp.Compare(share(a), share(b)) })
	var lags []time.Duration
	for _, t := range turns {
		lags = append(lags, t.lags...)
	}
	slices.Sort(lags)
	early, _ := slices.BinarySearch(lags, 0)
	median := turns[len(turns)/2]
	return fmt.Sprintf(" %.1f %% (%.1f to %.1f) | %d of %d | %d µs | %.1f %% |", share(median), share(turns[0]), share(turns[len(turns)-1]),
		early, len(lags), lags[len(lags)/2].Microseconds(), 100*median.cpu.Seconds()/median.elapsed.Seconds())
}
