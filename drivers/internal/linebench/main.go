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

func main() {
	rounds := flag.Int("rounds", 5, "how many turns each client has at each baud rate")
	length := flag.Duration("time", 2*time.Second, "how long a turn is measured")
	only := flag.String("only", "", "measure only the clients whose name contains this")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	var err error
	switch {
	case flag.Arg(0) == peerCommand:
		stop()
		err = runPeer(flag.Args()[1:])
	case *rounds < 1 || *length <= 0 || flag.NArg() > 0:
		flag.Usage()
		os.Exit(2)
	default:
		err = compare(ctx, *only, *rounds, *length)
	}
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "linebench:", err)
		os.Exit(1)
	}
}

// compare has the clients take turns, so that a busy spell of the machine falls on all.
func compare(ctx context.Context, only string, rounds int, length time.Duration) error {
	dir, err := os.MkdirTemp("", "linebench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	clients, err := prepareClients(ctx, dir, only)
	if err != nil {
		return err
	}
	turns := map[string]map[int][]tally{}
	for round := range rounds {
		fmt.Fprintf(os.Stderr, "round %d of %d\n", round+1, rounds)
		for _, c := range clients {
			if round == 0 {
				turns[c.name] = map[int][]tally{}
			}
			for _, baud := range bauds {
				t, err := measure(ctx, c, baud, length)
				if err != nil {
					return fmt.Errorf("%s at %d baud: %w", c.name, baud, err)
				}
				turns[c.name][baud] = append(turns[c.name][baud], t)
			}
		}
	}
	fmt.Print("| Client |")
	for _, baud := range bauds {
		fmt.Printf(" %d baud, %.1f reads/s | Early | CPU |", baud, 1/paceAt(baud).cycle().Seconds())
	}
	fmt.Printf("\n|---|%s\n", strings.Repeat("---|---|---|", len(bauds)))
	for _, c := range clients {
		fmt.Printf("| %s |", c.name)
		for _, baud := range bauds {
			fmt.Print(summary(turns[c.name][baud], paceAt(baud)))
		}
		fmt.Println()
	}
	return nil
}

// summary gives the median turn with the range of all, and the early requests of all.
func summary(turns []tally, p pace) string {
	share := func(t tally) float64 { return 100 * float64(t.reads) * p.cycle().Seconds() / t.elapsed.Seconds() }
	slices.SortFunc(turns, func(a, b tally) int { return cmp.Compare(share(a), share(b)) })
	var early, reads int
	for _, t := range turns {
		early, reads = early+t.early, reads+t.reads
	}
	median := turns[len(turns)/2]
	return fmt.Sprintf(" %.1f %% (%.1f to %.1f) | %d of %d | %.1f %% |", share(median), share(turns[0]), share(turns[len(turns)-1]),
		early, reads, 100*median.cpu.Seconds()/median.elapsed.Seconds())
}
